package io.stallwatch.aggregator.store;

import io.stallwatch.vocabulary.LatencyHistogram;

/** The PING waits from one second on. */
public record PingStep(long startSecond, LatencyHistogram waits) {}
