package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.Optional;

/** A page in swap stalls the first command that touches it. A few cold kilobytes are harmless. */
final class SwapInUse extends RiskRule {
    private static final long HARMLESS_BYTES = 4 * MB;
    private static final long MANY_PAGES_PER_SECOND = 100;

    /** A major fault takes about 70 µs on an SSD. */
    private static final long MICROS_PER_MB = 70 * 256;

    SwapInUse() {
        super("swap-in-use", Cause.SWAP);
    }

    @Override
    Assessment assess(Server server) {
        Optional<Long> measured = server.facts.latest(Metric.SWAP_BYTES);
        if (measured.isEmpty()) {
            return infer(server);
        }
        long swapped = measured.get();
        if (swapped < HARMLESS_BYTES) {
            return Assessment.CLEAR;
        }
        long all = swapped + server.facts.latest(Metric.RSS_BYTES).orElse(0L);
        long faults = server.facts.peak(Metric.MAJOR_FAULTS).orElse(0L);
        // Pages that nothing asks for do no harm, unless they are so many that something soon will.
        boolean cold = server.facts
                .total(Metric.MAJOR_FAULTS)
                .or(() -> server.facts.total(Metric.HOST_SWAP_IN_PAGES))
                .filter(pages -> pages < MANY_PAGES_PER_SECOND)
                .isPresent();
        boolean large = (swapped >= 32 * MB && swapped * 4 >= all) || (swapped >= 64 * MB && !cold);
        boolean paging = server.facts
                        .peak(Metric.MAJOR_FAULTS)
                        .or(() -> server.facts.peak(Metric.HOST_SWAP_IN_PAGES))
                        .orElse(0L)
                >= MANY_PAGES_PER_SECOND;
        return Assessment.found(
                large || paging,
                swapped,
                note -> note.expect(swapped / MB * MICROS_PER_MB)
                        .summary(Amounts.bytes(swapped) + " of the server's memory"
                                + (all > swapped ? " (" + Phrases.percent(swapped, all) + ')' : "")
                                + " is in swap; a command that touches it waits for the disk.")
                        .evidence(
                                faults == 0
                                        ? ""
                                        : "It read up to " + Amounts.count(faults, "page") + " back in one second.")
                        .advice(server.remedies(Cause.SWAP)));
    }

    /** Without the process's own figure, there is the host's paging, and memory that is allocated but not resident. */
    private static Assessment infer(Server server) {
        long used = server.facts.latest(Metric.USED_MEMORY_BYTES).orElse(0L);
        long resident =
                server.facts.latest(Metric.RSS_BYTES).filter(bytes -> bytes > 0).orElse(used);
        double pages = server.facts.perSecond(Metric.HOST_SWAP_IN_PAGES).orElse(0.0)
                + server.facts.perSecond(Metric.HOST_SWAP_OUT_PAGES).orElse(0.0);
        boolean missing = used - resident >= 128 * MB && resident < 0.85 * used;
        if (!missing && pages < MANY_PAGES_PER_SECOND) {
            return Assessment.cannotTell(Gap.PROCESS);
        }
        String notResident = "Only " + Amounts.bytes(resident) + " of the server's " + Amounts.bytes(used)
                + " is resident, so the rest is probably in swap.";
        String paging = "The host moves " + Amounts.bytes((long) (pages * 4096)) + " a second to and from swap.";
        return Assessment.found(
                true,
                used - resident,
                note -> note.expect(Severities.CRITICAL_MICROS)
                        .summary(missing ? notResident : paging)
                        .evidence(missing && pages >= MANY_PAGES_PER_SECOND ? paging : "")
                        .advice("Confirm it on the host with 'grep VmSwap /proc/PID/status'.")
                        .advice(server.remedies(Cause.SWAP)));
    }
}
