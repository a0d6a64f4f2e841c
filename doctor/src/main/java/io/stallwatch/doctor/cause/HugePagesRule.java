package io.stallwatch.doctor.cause;

import io.stallwatch.v1.ThreadActivity;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.Optional;

/** While a child lives, each first write to a transparent huge page copies or splits 2 MB. */
final class HugePagesRule extends CauseRule {
    /** A fault on an ordinary page takes a few microseconds, one on a huge page from tens to a thousand. */
    private static final long DEAR_FAULT_MICROS = 20;

    private static final long DEAREST_FAULT_MICROS = 2_000;

    /** A fault's cost against its system time alone: refilling the caches and the page tables of a VM is user time. */
    private static final int AFTERMATH = 3;

    HugePagesRule() {
        super(Cause.HUGE_PAGES, Needs.THREAD);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        ThreadActivity thread = scene.evidence.getThread();
        Window window = scene.window;
        long faults = thread.getMinorFaults();
        if (!scene.instance.getProcess().getHugePagesInEffect()
                || window.larger(Metric.CHILD_RUNNING) == 0
                || faults == 0) {
            return Optional.empty();
        }
        double systemShare =
                (double) thread.getSystemMicros() / Math.max(1, thread.getSystemMicros() + thread.getUserMicros());
        long faultMicros = Math.round(scene.split.getRunningMicros() * Math.min(1, systemShare * AFTERMATH));
        long copiedBytes = window.after(Metric.COW_BYTES);
        boolean dearFaults = faultMicros >= faults * DEAR_FAULT_MICROS;
        // Memory that is newly allocated faults too, and that is not copying.
        boolean copiedMuch = copiedBytes * 10 >= window.after(Metric.RSS_BYTES)
                && window.growth(Metric.USED_MEMORY_BYTES) < faults * 2_048;
        if (!dearFaults && !copiedMuch) {
            return Optional.empty();
        }
        long micros = scene.claim(Part.RUNNING, Math.min(faultMicros, faults * DEAREST_FAULT_MICROS));
        return Optional.of(
                new Claim(micros, "Copying huge pages for a running child took " + scene.portion(micros) + ".")
                        .because("Transparent huge pages are in effect, and " + Amounts.count(faults, "page fault")
                                + " took " + Amounts.duration(faultMicros / faults) + " each.")
                        .becauseIf(copiedBytes > 0, "Copy-on-write had reached " + Amounts.bytes(copiedBytes) + ".")
                        .inferredIf(!dearFaults));
    }
}
