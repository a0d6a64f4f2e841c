package io.stallwatch.doctor.cause;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.Optional;

/** Active defragmentation took a long slice of a tick. */
final class DefragRule extends CauseRule {
    /** The most that looking at one allocation, and moving it, takes. */
    private static final long MICROS_PER_ALLOCATION = 3;

    DefragRule() {
        super(Cause.DEFRAG, Needs.COUNTERS);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        Window window = scene.window;
        long allocations = window.delta(Metric.DEFRAG_HITS) + window.delta(Metric.DEFRAG_MISSES);
        // Its slices are a set percentage of a tick, which lasts 100 ms or less; a longer stall is something else's.
        long percent = window.larger(Metric.DEFRAG_RUNNING);
        long sliceMicros = percent == 0 ? Long.MAX_VALUE : Math.round(percent * 1_000 * Window.TOLERANCE);
        long micros = scene.claimBetweenCalls(
                Math.min(sliceMicros, window.share((double) allocations * MICROS_PER_ALLOCATION)));
        return Optional.of(new Claim(micros, "Active defragmentation took " + scene.portion(micros) + ".")
                .because("It looked at " + Amounts.count(allocations, "allocation") + " and moved "
                        + Amounts.count(window.delta(Metric.DEFRAG_HITS)) + ".")
                .becauseIf(percent > 0, "It is allowed " + percent + "% of the main thread."));
    }
}
