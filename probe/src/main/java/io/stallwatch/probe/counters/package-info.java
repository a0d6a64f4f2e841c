/** Reads a server's own counters, slow log, latency monitor and settings. */
@NullMarked
package io.stallwatch.probe.counters;

import org.jspecify.annotations.NullMarked;
