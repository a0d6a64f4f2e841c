package io.stallwatch.probe.host;

import io.stallwatch.probe.linux.HostCounters;
import io.stallwatch.vocabulary.Metric;

/** The host's last two readings, a second apart: what was usual just before something happened. */
public record HostTrend(HostCounters previous, HostCounters latest) {
    /** Steal is counted in steps of 10 ms, so one step proves nothing. */
    private static final long STEP_MICROS = 10_000;

    /** Whether steal or memory pressure since then, beyond the usual, accounts for most of a pause. */
    public boolean explainsPause(HostCounters now, long pauseMicros) {
        long excessMicros = Math.max(
                excessMicros(now, Metric.HOST_STEAL_MICROS), excessMicros(now, Metric.HOST_MEMORY_PRESSURE_MICROS));
        return excessMicros > STEP_MICROS && excessMicros >= pauseMicros * 3 / 4;
    }

    private long excessMicros(HostCounters now, Metric metric) {
        double usualPerNano =
                (double) latest.since(previous, metric).orElse(0) / Math.max(1, latest.atNanos() - previous.atNanos());
        return now.since(latest, metric).orElse(0) - Math.round(usualPerNano * (now.atNanos() - latest.atNanos()));
    }
}
