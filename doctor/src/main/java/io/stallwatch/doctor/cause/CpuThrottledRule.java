package io.stallwatch.doctor.cause;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.Optional;

/** The main thread waited for a CPU while its cgroup had used up its quota. */
final class CpuThrottledRule extends CauseRule {
    CpuThrottledRule() {
        super(Cause.CPU_THROTTLED, Needs.THREAD);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        // The kernel books throttled time when the throttle lifts, so a stall that lasts may show none yet.
        long throttledMicros = Math.max(
                scene.evidence.getHost().getThrottledMicros(),
                scene.evidence.getHost().hasThrottledMicros() ? 0 : scene.window.delta(Metric.THROTTLED_MICROS));
        // After the throttle lifts, the thread still queues behind the group's other threads.
        long micros = scene.claim(Part.CPU_WAIT, Math.round(throttledMicros * Window.TOLERANCE));
        long millicores = scene.instance.getProcess().getCpuQuotaMillicores();
        return Optional.of(new Claim(
                        micros, "Its cgroup's CPU quota held the server back for " + scene.portion(micros) + ".")
                .because("The cgroup's throttled time rose by " + Amounts.duration(throttledMicros) + ".")
                .becauseIf(millicores > 0, "The quota is " + millicores / 1_000.0 + " cores.")
                .becauseIf(scene.window.larger(Metric.CHILD_RUNNING) > 0, "A save's child was using the same quota."));
    }
}
