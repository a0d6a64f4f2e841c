package io.stallwatch.doctor.risk;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Metric;
import java.util.Optional;

/** How long this server's fork takes for each GB, and how that compares with known platforms. */
record ForkSpeed(long microsPerGb) {
    /** That of physical machines and current hypervisors. */
    static final ForkSpeed TYPICAL = new ForkSpeed(12_000);

    /** Below this, the fixed cost of a fork swamps the part that grows. */
    private static final long SMALLEST_MEASURED_BYTES = 64 * RiskRule.MB;

    static Optional<ForkSpeed> measured(Server server) {
        long resident = server.residentBytes().orElse(0L);
        if (resident < SMALLEST_MEASURED_BYTES) {
            return Optional.empty();
        }
        return server.facts
                .reading(Metric.FORK_MICROS_PER_GB)
                .map(forks -> (long) forks.trimmedMean())
                .or(() -> server.facts.latest(Metric.LATEST_FORK_MICROS).map(micros ->
                        (long) ((double) micros * RiskRule.GB / resident)))
                .filter(micros -> micros > 0)
                .map(ForkSpeed::new);
    }

    long microsAt(long bytes) {
        return (long) ((double) microsPerGb * bytes / RiskRule.GB);
    }

    boolean isPoor() {
        return microsPerGb > 50_000;
    }

    String grade() {
        String peers = microsPerGb <= 16_000
                ? "as fast as a physical machine (9 to 13)"
                : microsPerGb <= 30_000
                        ? "like KVM (23); a physical machine takes 9 to 13"
                        : microsPerGb <= 150_000
                                ? "slower than KVM (23) or a physical machine (9 to 13)"
                                : "as slow as the old Xen hosts (239 to 424); a physical machine takes 9 to 13";
        return "That is " + Amounts.count(Math.round(microsPerGb / 1e3)) + " ms for each GB, " + peers + '.';
    }
}
