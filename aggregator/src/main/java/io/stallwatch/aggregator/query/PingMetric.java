package io.stallwatch.aggregator.query;

import io.stallwatch.v1.MetricDescriptor;
import io.stallwatch.v1.MetricKind;
import io.stallwatch.vocabulary.LatencyHistogram;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** The metrics that are derived from the merged PING histogram of each step. */
public enum PingMetric {
    PING_MEAN_MICROS(0, "The mean wait for a PING"),
    PING_P50_MICROS(50, "The median wait for a PING"),
    PING_P90_MICROS(90, "The wait that 90% of PINGs did not exceed"),
    PING_P99_MICROS(99, "The wait that 99% of PINGs did not exceed"),
    PING_P999_MICROS(99.9, "The wait that 99.9% of PINGs did not exceed"),
    PING_P9999_MICROS(99.99, "The wait that 99.99% of PINGs did not exceed"),
    PING_MAX_MICROS(100, "The longest wait for a PING");

    private final double percent;
    private final String description;

    PingMetric(double percent, String description) {
        this.percent = percent;
        this.description = description;
    }

    public static Optional<PingMetric> named(String name) {
        return Stream.of(values()).filter(metric -> metric.id().equals(name)).findFirst();
    }

    public String id() {
        return name().toLowerCase(Locale.ROOT);
    }

    public double of(LatencyHistogram waits) {
        return this == PING_MEAN_MICROS ? waits.meanMicros() : (double) waits.percentileMicros(percent);
    }

    MetricDescriptor descriptor() {
        return MetricDescriptor.newBuilder()
                .setName(id())
                .setKind(this == PING_MAX_MICROS ? MetricKind.METRIC_KIND_PEAK : MetricKind.METRIC_KIND_GAUGE)
                .setUnit("microseconds")
                .setDescription(description)
                .build();
    }
}
