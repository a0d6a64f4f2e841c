package io.stallwatch.aggregator.fleet;

import io.stallwatch.storage.v1.StoredWatch;
import io.stallwatch.v1.Instance;
import io.stallwatch.vocabulary.Timestamps;

/** One probe's view of one server. Only the {@link Registrar} changes it. */
final class Watch {
    volatile StoredWatch report;
    volatile long lastSeenMicros;
    volatile long skewMicros;

    /** Whether a batch has named it since the start. The stored time of last contact may be half a minute old. */
    boolean heard;

    Watch(StoredWatch report) {
        this.report = report;
        lastSeenMicros = Timestamps.toMicros(report.getInstance().getLastSeenTime());
        skewMicros = report.getInstance().getClockSkewMicros();
    }

    String host() {
        return report.getHost();
    }

    boolean isLocal() {
        return report.getInstance().getLocal();
    }

    boolean isRetired() {
        return report.getRetiredUnixMicros() != 0;
    }

    String runId() {
        return report.getInstance().getRunId();
    }

    Instance.Builder describe() {
        return report.getInstance().toBuilder()
                .setLastSeenTime(Timestamps.ofMicros(lastSeenMicros))
                .setClockSkewMicros(skewMicros);
    }
}
