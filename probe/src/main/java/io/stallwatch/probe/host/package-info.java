/** Measures the host itself: its intrinsic latency and its counters. */
@NullMarked
package io.stallwatch.probe.host;

import org.jspecify.annotations.NullMarked;
