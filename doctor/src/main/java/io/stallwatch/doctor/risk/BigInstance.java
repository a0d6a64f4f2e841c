package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.report.Severities;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.Optional;

/** Forks, full resyncs and restarts all take time in proportion to the data. */
final class BigInstance extends RiskRule {
    BigInstance() {
        super("big-instance", Cause.FORK);
    }

    @Override
    Assessment assess(Server server) {
        Optional<Long> size = server.facts.latest(Metric.USED_MEMORY_BYTES);
        if (size.isEmpty()) {
            return Assessment.cannotTell(Gap.COUNTERS);
        }
        boolean replicated = server.replicas() > 0;
        long advised = replicated ? 4 * GB : 10 * GB;
        if (size.get() <= advised) {
            return Assessment.CLEAR;
        }
        Optional<ForkSpeed> measured = ForkSpeed.measured(server);
        long fork = measured.orElse(ForkSpeed.TYPICAL).microsAt(size.get());
        return Assessment.found(
                server.forks() && fork >= Severities.WARNING_MICROS,
                size.get(),
                note -> note.summary("The server holds " + Amounts.bytes(size.get()) + "; " + Amounts.bytes(advised)
                                + " is the most" + " advised" + (replicated ? " for a primary with replicas." : "."))
                        .evidence("A fork at this size takes about " + Amounts.duration(fork)
                                + (measured.isPresent() ? " on this host." : " on a good host."))
                        .advice("Split it into " + ((size.get() - 1) / advised + 1)
                                + " shards or more; clients then need" + " Cluster or a way to pick a shard."));
    }
}
