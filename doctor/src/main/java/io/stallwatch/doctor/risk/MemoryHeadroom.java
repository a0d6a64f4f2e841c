package io.stallwatch.doctor.risk;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.Optional;
import java.util.function.Supplier;

/** Warns before memory runs out, which ends in swap or the out-of-memory killer. */
final class MemoryHeadroom extends RiskRule {
    MemoryHeadroom() {
        super("memory-headroom", Cause.SWAP);
    }

    @Override
    Assessment assess(Server server) {
        long resident = server.residentBytes().orElse(0L);
        long cgroupLimit = server.instance.getProcess().getMemoryLimitBytes();
        long hostBytes =
                server.instance.getLocal() ? server.instance.getProbeHost().getMemoryBytes() : 0;
        Optional<Long> onHost = server.facts
                .latest(Metric.HOST_AVAILABLE_BYTES)
                .or(() -> hostBytes > 0 ? Optional.of(hostBytes - resident) : Optional.empty());
        if (resident == 0 || onHost.isEmpty()) {
            return Assessment.cannotTell(onHost.isEmpty() ? Gap.PROCESS : Gap.COUNTERS);
        }
        boolean limited = cgroupLimit > 0 && cgroupLimit - resident < onHost.get();
        long free = Math.max(0, limited ? cgroupLimit - resident : onHost.get());
        long copied = server.facts.peak(Metric.COW_BYTES).orElse(0L);
        long needed = Math.max(copied, server.forks() ? resident / 4 : resident / 10);
        long growth = server.maxmemoryBytes().orElse(0L) - resident;
        if (free >= needed && free >= growth) {
            return Assessment.CLEAR;
        }
        Supplier<String> left = () ->
                "Only " + Amounts.bytes(free) + " is left " + (limited ? "under the cgroup's limit" : "on the host");
        boolean tight = free < needed;
        return Assessment.found(
                tight && resident >= 64 * MB,
                needed - free,
                note -> note.summary(
                                tight
                                        ? left.get() + ", beside " + Amounts.bytes(resident) + " in the server."
                                        : left.get() + ", but maxmemory lets the server grow by "
                                                + Amounts.bytes(growth) + '.')
                        .evidence(
                                copied < MB
                                        ? ""
                                        : "A save has needed " + Amounts.bytes(copied) + " more for copy-on-write.")
                        .advice("Add " + Amounts.bytes(Math.max(needed, growth) - free)
                                + " or more, move neighbours away, or"
                                + " lower maxmemory, which evicts keys or refuses writes sooner."));
    }
}
