package io.stallwatch.doctor.cause;

import io.stallwatch.doctor.advice.CommandAdvice;
import io.stallwatch.doctor.advice.CommandKind;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import java.util.Optional;

/** A script or function ran long. The commands inside it are part of it. */
final class SlowScriptRule extends CauseRule {
    SlowScriptRule() {
        super(Cause.SLOW_SCRIPT, Needs.COUNTERS);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        Optional<Call> script = scene.call(call -> call.kind() == CommandKind.SCRIPT);
        long busyMicros = scene.evidence.getBusyMicros();
        if (script.isEmpty()) {
            long micros = busyMicros > 0 ? scene.claimAll(Part.RUNNING) : 0;
            return Optional.of(new Claim(micros, "A script held the main thread for " + scene.portion(micros) + ".")
                    .because("The server answered -BUSY for " + Amounts.duration(busyMicros) + ".")
                    .inferredIf(true));
        }
        Call call = script.get();
        long micros = scene.claim(call);
        Claim claim = new Claim(
                        micros,
                        call.title() + " held the main thread for " + scene.portion(micros) + call.client() + ".")
                .becauseIf(busyMicros > 0, "The server answered -BUSY for " + Amounts.duration(busyMicros) + ".")
                .by(call.culprit())
                .adviseOnly(CommandAdvice.insteadOf(call.key(), scene.instance));
        // The slow log gives a script's own commands no client address.
        scene.call(inner -> inner.micros() <= call.micros()
                        && (micros >= scene.split.getRunningMicros() * 3 / 4
                                || inner.logged()
                                        .filter(entry ->
                                                entry.getClientAddress().startsWith("?"))
                                        .isPresent()))
                .ifPresent(inner -> {
                    scene.dismiss(inner);
                    claim.because("Inside it, " + inner.title() + " took " + Amounts.duration(inner.micros()) + ".");
                });
        return Optional.of(claim);
    }
}
