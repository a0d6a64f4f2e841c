/** Runs the watches of one host and gathers what they measure into a batch a second. */
@NullMarked
package io.stallwatch.probe;

import org.jspecify.annotations.NullMarked;
