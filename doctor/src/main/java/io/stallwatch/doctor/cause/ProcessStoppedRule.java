package io.stallwatch.doctor.cause;

import io.stallwatch.v1.ThreadSpell;
import io.stallwatch.v1.ThreadState;
import io.stallwatch.vocabulary.Cause;
import java.util.Comparator;
import java.util.Optional;

/** A signal, a debugger or a cgroup's freezer held the process. */
final class ProcessStoppedRule extends CauseRule {
    ProcessStoppedRule() {
        super(Cause.PROCESS_STOPPED, Needs.THREAD);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        return scene.spells(ProcessStoppedRule::isStopped).stream()
                .max(Comparator.comparingLong(ThreadSpell::getMicros))
                .map(spell -> {
                    long micros = scene.claimAll(Part.STOPPED);
                    String how = switch (spell.getState()) {
                        case THREAD_STATE_FROZEN -> "frozen with its cgroup";
                        case THREAD_STATE_TRACED -> "held by a debugger or tracer";
                        default -> "stopped by a signal, such as SIGSTOP,";
                    };
                    return new Claim(micros, "The process was " + how + " for " + scene.portion(micros) + ".");
                });
    }

    static boolean isStopped(ThreadSpell spell) {
        return spell.getState() == ThreadState.THREAD_STATE_STOPPED
                || spell.getState() == ThreadState.THREAD_STATE_TRACED
                || spell.getState() == ThreadState.THREAD_STATE_FROZEN;
    }
}
