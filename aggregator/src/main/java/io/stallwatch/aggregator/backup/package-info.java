/** Hands out copies of the running store. */
@NullMarked
package io.stallwatch.aggregator.backup;

import org.jspecify.annotations.NullMarked;
