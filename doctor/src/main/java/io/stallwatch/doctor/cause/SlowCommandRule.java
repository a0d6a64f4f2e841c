package io.stallwatch.doctor.cause;

import io.stallwatch.doctor.advice.CommandAdvice;
import io.stallwatch.doctor.advice.CommandKind;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.List;
import java.util.Optional;

/** One call, or a few, kept the main thread at work, and nothing more specific is known. */
final class SlowCommandRule extends CauseRule {
    /** What the probe calls its own connections. */
    private static final String PROBE = "stallwatch";

    /** A command that only moves its arguments needs at least this much of them to take milliseconds. */
    private static final long LONG_ARGUMENTS_BYTES = 100_000;

    SlowCommandRule() {
        super(Cause.SLOW_COMMAND, Needs.COUNTERS);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        // A transaction that is mostly one command is that command's doing.
        Optional<Call> longest = scene.call(other -> canBeSlow(other, scene.window))
                .map(call -> scene.call(inner -> call.command().equals("exec")
                                && !inner.equals(call)
                                && inner.micros() * Window.TOLERANCE >= call.micros())
                        .orElse(call));
        if (longest.isEmpty()) {
            return Optional.empty();
        }
        Call call = longest.get();
        long micros = scene.claim(call);
        Claim claim = new Claim(
                        micros,
                        call.title() + " held the main thread for " + scene.portion(micros) + call.client() + ".")
                .becauseIf(
                        call.command().equals("keys"),
                        "It walks all " + Amounts.count(scene.window.after(Metric.KEYS), "key") + ".")
                .becauseIf(
                        call.culprit().getClientName().equals(PROBE),
                        "That is the probe's own call; it now asks less often.")
                .by(call.culprit())
                .inferredIf(call.kind() == CommandKind.MOVES_VALUES)
                .adviseOnly(
                        call.command().equals("exec")
                                ? List.of(
                                        "Put a few hundred commands in each transaction at most; EXEC runs them all at once.")
                                : CommandAdvice.insteadOf(call.key(), scene.instance));
        long allMicros = micros;
        for (Optional<Call> other = scene.call(next -> canBeSlow(next, scene.window));
                other.isPresent();
                other = scene.call(next -> canBeSlow(next, scene.window))) {
            long otherMicros = scene.claim(other.get());
            allMicros += otherMicros;
            claim.becauseIf(
                    otherMicros * Call.FEW > micros,
                    other.get().title() + " took " + Amounts.duration(otherMicros) + " more.");
        }
        return Optional.of(claim.covering(allMicros));
    }

    /** A command that does the same few steps whatever the data is slow only when something else holds it up. */
    private static boolean canBeSlow(Call call, Window window) {
        if (call.kind() == CommandKind.MOVES_VALUES) {
            long bytes = window.excess(Metric.INPUT_BYTES) + window.excess(Metric.OUTPUT_BYTES);
            return Math.max(bytes, Math.abs(window.growth(Metric.USED_MEMORY_BYTES))) >= LONG_ARGUMENTS_BYTES;
        }
        return call.kind() != CommandKind.CONSTANT || call.command().equals("info");
    }
}
