/** Serves /metrics to Prometheus. */
@NullMarked
package io.stallwatch.aggregator.metrics;

import org.jspecify.annotations.NullMarked;
