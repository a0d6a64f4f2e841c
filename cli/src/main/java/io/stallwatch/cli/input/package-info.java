/** Durations, sizes, times, text and secrets as people type and save them. */
@NullMarked
package io.stallwatch.cli.input;

import org.jspecify.annotations.NullMarked;
