package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.advice.Remedies;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;
import java.util.Optional;

/** Memory lost between allocations, and defragmentation that works so hard that it stalls. */
final class Fragmentation extends RiskRule {
    /** Under this a ratio means nothing: an empty server's is over 10. */
    private static final long NOTABLE_BYTES = 100 * MB;

    /** A fifth of a 100 ms tick is a stall of 20 ms. */
    private static final long STALLING_PERCENT = 20;

    Fragmentation() {
        super("fragmentation", Cause.DEFRAG);
    }

    @Override
    Assessment assess(Server server) {
        Optional<Long> used = server.facts.latest(Metric.USED_MEMORY_BYTES);
        Optional<Long> resident = server.facts.latest(Metric.RSS_BYTES);
        long effort = server.facts.peak(Metric.DEFRAG_RUNNING).orElse(0L);
        if (effort >= STALLING_PERCENT) {
            return Assessment.found(
                    true,
                    effort,
                    note -> note.expect(effort * 1_000)
                            .summary("Active defragmentation takes " + effort
                                    + "% of the main thread, in slices of about " + effort + " ms.")
                            .advice(server.remedies(Cause.DEFRAG)));
        } else if (used.isEmpty() || resident.isEmpty()) {
            return Assessment.cannotTell(Gap.COUNTERS);
        }
        long wasted = resident.get() - used.get();
        if (wasted < NOTABLE_BYTES || wasted < used.get() / 2) {
            return Assessment.CLEAR;
        }
        boolean canDefrag = server.instance.getAllocator().startsWith("jemalloc")
                && server.facts.latest(Metric.ALLOCATOR_FRAGMENTATION_BYTES).orElse(wasted) >= wasted / 2;
        return Assessment.hygiene(
                wasted,
                note -> note.summary(Amounts.bytes(resident.get()) + " is resident for " + Amounts.bytes(used.get())
                                + " of data, which slows forks and brings swap nearer.")
                        .advice(
                                canDefrag
                                        ? Remedies.unlessSet(
                                                server.instance,
                                                Setting.ACTIVEDEFRAG,
                                                "yes",
                                                "wins it back, at the cost of"
                                                        + " short stalls while it runs; a build on the system's jemalloc refuses it.")
                                        : "")
                        .advice("Fail over and restart the server; it then has to load its data again."));
    }
}
