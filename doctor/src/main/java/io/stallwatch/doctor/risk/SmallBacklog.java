package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.report.Severities;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;
import java.util.Optional;
import java.util.function.Supplier;

/** A replica that was away for longer than the backlog lasts needs a full copy, which forks the primary. */
final class SmallBacklog extends RiskRule {
    private static final long WANTED_SECONDS = 60;
    private static final long DAY_SECONDS = 86_400;

    SmallBacklog() {
        super("small-backlog", Cause.FULL_RESYNC);
    }

    @Override
    Assessment assess(Server server) {
        long refused = server.facts.total(Metric.FAILED_PARTIAL_SYNCS).orElse(0L);
        // Each replica's first sync is a refused partial one too.
        boolean resyncs = refused >= server.replicas() + 2
                && (refused >= 30 || server.oftenerThan(Metric.FAILED_PARTIAL_SYNCS, DAY_SECONDS));
        if (server.replicas() == 0 && !resyncs) {
            return Assessment.CLEAR;
        }
        long backlog = server.facts
                .latest(Metric.BACKLOG_BYTES)
                .or(() -> server.number(Setting.REPL_BACKLOG_SIZE))
                .orElse(0L);
        Optional<Double> rate = server.facts.perSecond(Metric.REPLICATION_BYTES).filter(bytes -> backlog > 0);
        long wanted = (long) (rate.orElse(0.0) * WANTED_SECONDS);
        if (wanted <= backlog && !resyncs) {
            return rate.isEmpty() ? Assessment.cannotTell(Gap.COUNTERS) : Assessment.CLEAR;
        }
        Supplier<String> refusals =
                () -> Amounts.count(refused, "partial resync") + " failed, and each became a full one.";
        boolean costly = wanted > 6 * backlog && server.residentBytes().orElse(0L) >= 2 * GB;
        return Assessment.found(resyncs || costly, wanted / Math.max(1, backlog), note -> {
            note.expect(refused * Severities.WARNING_MICROS);
            if (wanted <= backlog) {
                note.summary(refusals.get()).advice(server.remedies(Cause.FULL_RESYNC));
                return;
            }
            note.summary("The replication backlog of " + Amounts.bytes(backlog) + " holds only "
                            + Amounts.duration((long) (1e6 * WANTED_SECONDS * backlog / wanted)) + " of writes, at "
                            + Amounts.bytes(wanted / WANTED_SECONDS) + " a second; a longer break means a full resync.")
                    .evidence(resyncs ? refusals.get() : "")
                    .advice("CONFIG SET repl-backlog-size " + (2 * wanted / MB + 1) + "mb holds two minutes of them,"
                            + " and costs that much memory.");
        });
    }
}
