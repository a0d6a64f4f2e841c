package io.stallwatch.doctor.cause;

import io.stallwatch.vocabulary.Cause;
import java.util.Optional;

/** Claims the part of a stall that one cause explains. */
abstract class CauseRule {
    static final long MB = 1 << 20;

    final Cause cause;
    private final Needs needs;

    /** Without this, making no claim means "cannot tell" and not "ruled out". */
    enum Needs {
        THREAD,
        COUNTERS
    }

    CauseRule(Cause cause, Needs needs) {
        this.cause = cause;
        this.needs = needs;
    }

    abstract Optional<Claim> examine(Scene scene);

    /** Missing evidence never clears a suspect; time that is known to have gone elsewhere does. */
    boolean canRuleOut(Scene scene) {
        long durationMicros = scene.durationMicros();
        long unexplainedMicros = scene.split.getUnexplainedMicros();
        if (needs == Needs.THREAD) {
            return unexplainedMicros * 4 < durationMicros
                    && (scene.sawThread() || scene.split.getRunningMicros() * 4 < durationMicros);
        }
        return scene.evidence.hasCounters()
                || (scene.split.getRunningMicros() + unexplainedMicros) * 4 < durationMicros;
    }
}
