/** The entry point and the table of commands. */
@NullMarked
package io.stallwatch.cli;

import org.jspecify.annotations.NullMarked;
