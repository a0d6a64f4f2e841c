package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.report.Severities;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import java.util.Optional;

/** A fork copies the page table on the main thread, so its stall grows with the data. */
final class SlowFork extends RiskRule {
    SlowFork() {
        super("slow-fork", Cause.FORK);
    }

    @Override
    Assessment assess(Server server) {
        long resident = server.residentBytes().orElse(0L);
        Optional<ForkSpeed> measured = ForkSpeed.measured(server);
        if (measured.isEmpty()) {
            return server.forks() && resident >= GB ? Assessment.cannotTell(Gap.FORK_TIME) : Assessment.CLEAR;
        }
        ForkSpeed speed = measured.get();
        long limit = server.maxmemoryBytes().orElse(0L);
        long now = speed.microsAt(resident);
        long full = speed.microsAt(Math.max(limit, resident));
        if (full < Severities.REPEATED_MICROS && !speed.isPoor()) {
            return Assessment.CLEAR;
        }
        // A limit far above the data says little about what will happen.
        long expected = resident * 2 >= limit ? full : now;
        return Assessment.found(
                expected >= Severities.WARNING_MICROS,
                full,
                note -> note.expect(expected)
                        .summary("Each fork stalls the server for about " + Amounts.duration(now) + " at its "
                                + Amounts.bytes(resident) + '.')
                        .evidence(speed.grade())
                        .evidence(
                                limit <= resident
                                        ? ""
                                        : "At maxmemory, " + Amounts.bytes(limit) + ", expect " + Amounts.duration(full)
                                                + '.')
                        .advice(
                                speed.isPoor()
                                        ? "Move to a host that forks faster: bare metal, or an HVM instance type."
                                        : "")
                        .advice(server.remedies(Cause.FORK)));
    }
}
