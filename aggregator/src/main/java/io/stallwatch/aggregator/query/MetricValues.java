package io.stallwatch.aggregator.query;

import io.stallwatch.doctor.facts.Reading;
import io.stallwatch.v1.MetricKind;

/** The one number that stands for a metric over some time. */
public final class MetricValues {
    private MetricValues() {}

    /** A counter's sum, a peak's maximum, and otherwise the mean. */
    public static double of(MetricKind kind, Reading reading) {
        return switch (kind) {
            case METRIC_KIND_COUNTER -> reading.sum();
            case METRIC_KIND_PEAK -> (double) reading.max();
            default -> reading.mean();
        };
    }
}
