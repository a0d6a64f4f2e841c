package io.stallwatch.aggregator.store;

import io.stallwatch.doctor.facts.Reading;

/** One step of a metric's series. */
public record Step(long startSecond, Reading reading) {}
