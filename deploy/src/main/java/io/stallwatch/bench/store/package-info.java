/** The aggregator's benchmarks: ingest against VictoriaMetrics, and a large fleet. */
@NullMarked
package io.stallwatch.bench.store;

import org.jspecify.annotations.NullMarked;
