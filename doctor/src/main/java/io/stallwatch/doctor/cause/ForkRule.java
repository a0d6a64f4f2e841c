package io.stallwatch.doctor.cause;

import io.stallwatch.doctor.advice.CommandKind;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.Optional;

/** Forking a child copies the page table, on the main thread. */
final class ForkRule extends CauseRule {
    private static final double GB = 1 << 30;

    ForkRule() {
        super(Cause.FORK, Needs.COUNTERS);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        Optional<Call> asked = scene.call(call -> call.kind() == CommandKind.FORKS);
        long micros = claimFork(scene);
        String purpose = scene.window.after(Metric.AOF_REWRITE_RUNNING) > 0 ? "to rewrite the AOF" : "to save";
        Claim claim = new Claim(micros, "Forking a child " + purpose + " took " + scene.portion(micros) + ".")
                .because(speed(scene.window));
        asked.ifPresent(call -> claim.by(call.culprit()).because(call.title() + " asked for it" + call.client() + "."));
        return Optional.of(claim);
    }

    /** Also takes the command that forked, whose time is the same time. */
    static long claimFork(Scene scene) {
        long forkMicros = scene.window.after(Metric.LATEST_FORK_MICROS);
        if (scene.window.delta(Metric.FORK_COUNT) == 0 || !scene.window.fits(forkMicros)) {
            return 0;
        }
        long micros = scene.call(call -> call.kind() == CommandKind.FORKS || call.kind() == CommandKind.RESYNCS)
                .map(scene::claim)
                .orElse(0L);
        return micros + scene.claim(Part.RUNNING, forkMicros - micros);
    }

    static String speed(Window window) {
        long residentBytes = Math.max(1, window.larger(Metric.RSS_BYTES));
        long microsPerGb = Math.round(window.after(Metric.LATEST_FORK_MICROS) * GB / residentBytes);
        return "With " + Amounts.bytes(residentBytes) + " resident, that is " + Amounts.duration(microsPerGb)
                + " per GB; physical machines take 9 to 13 ms.";
    }
}
