/** Background threads, clocks and recurring log lines. */
@NullMarked
package io.stallwatch.aggregator.work;

import org.jspecify.annotations.NullMarked;
