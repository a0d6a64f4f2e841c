/** The commands that work on one host or one paste, with no aggregator. */
@NullMarked
package io.stallwatch.cli.tools;

import org.jspecify.annotations.NullMarked;
