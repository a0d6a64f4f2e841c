package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.facts.Reading;
import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;
import java.util.List;
import java.util.Optional;

/** At its limit, the server must free memory before each write. */
final class AtMaxmemory extends RiskRule {
    private static final long HEAVY_KEYS_PER_SECOND = 5_000;
    private static final long MICROS_PER_KEY = 5;

    AtMaxmemory() {
        super("at-maxmemory", Cause.EVICTION);
    }

    @Override
    Assessment assess(Server server) {
        long limit = server.maxmemoryBytes().orElse(0L);
        Optional<Long> used = server.facts.peak(Metric.USED_MEMORY_BYTES);
        long evicted = server.facts.total(Metric.EVICTED_KEYS).orElse(0L);
        long peak = server.facts.peak(Metric.EVICTED_KEYS).orElse(0L);
        boolean full = limit > 0 && used.orElse(0L) >= 0.95 * limit;
        if (!full && evicted == 0) {
            return used.isEmpty() ? Assessment.cannotTell(Gap.COUNTERS) : Assessment.CLEAR;
        }
        boolean heavy = Math.max(
                        (double) peak,
                        server.facts
                                .reading(Metric.EVICTED_KEYS)
                                .map(Reading::mean)
                                .orElse(0.0))
                >= HEAVY_KEYS_PER_SECOND;
        boolean refuses = server.is(Setting.MAXMEMORY_POLICY, "noeviction");
        return Assessment.found(
                heavy,
                peak,
                note -> note.expect(peak * MICROS_PER_KEY)
                        .summary(
                                full
                                        ? "The server has used " + Phrases.percent(used.orElse(0L), limit)
                                                + " of its maxmemory of "
                                                + Amounts.bytes(limit) + "; at the limit, writes "
                                                + (refuses ? "are refused." : "first have to free memory.")
                                        : "The server has been at its maxmemory, where writes first have to free memory.")
                        .evidence(
                                evicted == 0
                                        ? ""
                                        : "It evicted " + Amounts.count(evicted, "key")
                                                + (peak > 1 && peak < evicted
                                                        ? ", as many as " + Amounts.count(peak) + " in one second."
                                                        : "."))
                        .advice(refuses ? List.of("Raise maxmemory or shard.") : server.remedies(Cause.EVICTION)));
    }
}
