package io.stallwatch.aggregator.metrics;

import io.stallwatch.aggregator.alert.rule.Labels;
import io.stallwatch.aggregator.query.Examination;
import io.stallwatch.v1.DiagnoseRequest;
import io.stallwatch.v1.DiagnoseResponse;
import io.stallwatch.v1.Finding;
import io.stallwatch.v1.TimeRange;
import io.stallwatch.vocabulary.Timestamps;
import java.time.Clock;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** The doctor's findings as gauges. Not thread-safe. */
final class FindingCounts {
    private static final Duration WINDOW = Duration.ofMinutes(15);

    /** A report is used again for this many times what it cost, but for a minute at most. */
    private static final int REUSE_FACTOR = 20;

    private final Examination examination;
    private final Clock clock;
    private DiagnoseResponse report = DiagnoseResponse.getDefaultInstance();
    private long staleNanos = System.nanoTime();

    private record Key(String rule, String cause, String severity) {}

    FindingCounts(Examination examination, Clock clock) {
        this.examination = examination;
        this.clock = clock;
    }

    void write(Exposition out) {
        long startNanos = System.nanoTime();
        if (startNanos - staleNanos >= 0) {
            report = examination.diagnose(DiagnoseRequest.newBuilder()
                    .setRange(TimeRange.newBuilder()
                            .setStartTime(Timestamps.of(clock.instant().minus(WINDOW))))
                    .build());
            staleNanos = startNanos
                    + Math.min(Duration.ofMinutes(1).toNanos(), REUSE_FACTOR * (System.nanoTime() - startNanos));
        }
        Map<Key, Set<String>> instances = new LinkedHashMap<>();
        for (Finding finding : report.getFindingsList()) {
            Key key = new Key(finding.getRule(), finding.getCause(), Labels.of(finding.getSeverity()));
            instances.computeIfAbsent(key, unused -> new HashSet<>()).addAll(finding.getInstancesList());
        }
        out.family("findings", "gauge", "Instances that have a finding in the last 15 minutes");
        instances.forEach((key, ids) ->
                out.sample(ids.size(), "rule", key.rule(), "cause", key.cause(), "severity", key.severity()));
        out.family("blind_spots", "gauge", "Things that the doctor could not check")
                .sample(report.getBlindSpotsCount());
    }
}
