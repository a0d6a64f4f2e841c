package io.stallwatch.aggregator.metrics;

import io.stallwatch.vocabulary.Metric;
import java.util.Locale;

/** The stored metrics that are exported for each instance, under Prometheus's names and units. */
enum Figure {
    FORKS_TOTAL(Metric.FORK_COUNT),
    LATEST_FORK_SECONDS(Metric.LATEST_FORK_MICROS),
    COPY_ON_WRITE_BYTES(Metric.COW_BYTES),
    SWAP_BYTES(Metric.SWAP_BYTES),
    MAJOR_FAULTS_TOTAL(Metric.MAJOR_FAULTS),
    AOF_ENABLED(Metric.AOF_ENABLED),
    AOF_DELAYED_FSYNCS_TOTAL(Metric.AOF_DELAYED_FSYNCS),
    AOF_PENDING_FSYNCS(Metric.AOF_PENDING_FSYNCS),
    AOF_WRITE_FAILED(Metric.AOF_WRITE_FAILED),
    USED_MEMORY_BYTES(Metric.USED_MEMORY_BYTES),
    PROBE_LOST_FRAMES_TOTAL(Metric.PROBE_LOST_FRAMES);

    final Metric metric;

    Figure(Metric metric) {
        this.metric = metric;
    }

    String id() {
        return name().toLowerCase(Locale.ROOT);
    }

    double inBaseUnit(double stored) {
        return metric.id().endsWith("_micros") ? stored / 1e6 : stored;
    }
}
