package io.stallwatch.doctor.cause;

import io.stallwatch.v1.HostActivity;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import java.util.Optional;

/** The whole host stood still, or the hypervisor took the server's CPU away. */
final class HostStallRule extends CauseRule {
    HostStallRule() {
        super(Cause.HOST_STALL, Needs.THREAD);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        boolean seenStopped = !scene.spells(ProcessStoppedRule::isStopped).isEmpty();
        long micros = scene.claim(Part.STOPPED, seenStopped ? scene.evidence.getHostPauseMicros() : Long.MAX_VALUE);
        HostActivity host = scene.evidence.getHost();
        return Optional.of(new Claim(micros, "The host stood still for " + scene.portion(micros) + ".")
                .becauseIf(scene.evidence.getHostPauseMicros() > 0, "The probe stopped at the same moment.")
                .becauseIf(
                        host.getStealMicros() > 0,
                        "The hypervisor gave " + Amounts.duration(host.getStealMicros()) + " of CPU time to others.")
                .becauseIf(
                        host.getMemoryPressureMicros() * 4 > micros,
                        "All tasks waited " + Amounts.duration(host.getMemoryPressureMicros()) + " for memory.")
                .adviseIf(
                        host.getMemoryPressureMicros() > host.getStealMicros(),
                        "Give the host more memory, or fewer neighbours.")
                .inferredIf(true));
    }
}
