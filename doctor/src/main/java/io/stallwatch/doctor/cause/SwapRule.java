package io.stallwatch.doctor.cause;

import io.stallwatch.v1.ThreadActivity;
import io.stallwatch.v1.ThreadSpell;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.Optional;

/** The main thread touched pages that had to be read back from swap. Pages that stay there do no harm. */
final class SwapRule extends CauseRule {
    /** The most CPU time that one fault takes, with decompression or the disk's interrupt. */
    private static final long FAULT_CPU_MICROS = 200;

    /** The longest that one read from a busy spinning disk takes. */
    private static final long FAULT_WAIT_MICROS = 50_000;

    /** System time is counted in steps this large. */
    private static final long STEP_MICROS = 10_000;

    SwapRule() {
        super(Cause.SWAP, Needs.THREAD);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        ThreadActivity thread = scene.evidence.getThread();
        Window window = scene.window;
        long swappedBytes = window.larger(Metric.SWAP_BYTES);
        long faults = thread.getMajorFaults();
        // A fault with nothing in swap reads a mapped file.
        if (swappedBytes == 0
                && (scene.evidence.hasCounters() || scene.evidence.getHost().getSwapInPages() == 0)) {
            return Optional.empty();
        }
        // A wait inside a system call is for a file, not for a page.
        long inCallsMicros =
                scene
                        .spells(spell -> TimeSplitter.waitsForFile(spell)
                                && !spell.getSystemCall().isEmpty())
                        .stream()
                        .mapToLong(ThreadSpell::getMicros)
                        .sum();
        double scale = (double) scene.durationMicros() / Math.max(1, thread.getObservedMicros());
        long waitMicros = Math.min(faults * FAULT_WAIT_MICROS, scene.left(Part.DISK_WAIT) - inCallsMicros);
        long cpuMicros = Math.min(faults * FAULT_CPU_MICROS, thread.getSystemMicros() + STEP_MICROS);
        long micros =
                scene.claim(Part.DISK_WAIT, waitMicros) + scene.claim(Part.RUNNING, Math.round(cpuMicros * scale));
        return Optional.of(new Claim(micros, "Reading pages back from swap took " + scene.portion(micros) + ".")
                .because("The main thread had " + Amounts.count(faults, "major fault") + " in that time.")
                .becauseIf(swappedBytes > 0, Amounts.bytes(swappedBytes) + " of the server's memory was in swap."));
    }
}
