package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.advice.CommandKind;
import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.v1.Culprit;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.CommandKey;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.UserText;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Keys so large that reading, overwriting or freeing one blocks the server. */
final class BigKeys extends RiskRule {
    private static final long NOTABLE_MICROS = 10_000;

    /** A key that was named by a verdict or the slow log. */
    private record Suspect(CommandKey call, long micros) {}

    BigKeys() {
        super("big-keys", Cause.BIG_KEY_FREE);
    }

    @Override
    Assessment assess(Server server) {
        List<Suspect> suspects = suspects(server);
        if (!suspects.isEmpty()) {
            Suspect worst = suspects.get(0);
            List<String> others = suspects.stream()
                    .map(suspect -> suspect.call().key())
                    .distinct()
                    .skip(1)
                    .map(UserText::argument)
                    .toList();
            return Assessment.found(
                    worst.micros() >= Severities.WARNING_MICROS,
                    worst.micros(),
                    note -> note.cause(CommandKind.of(worst.call().command()).cause())
                            .summary("The key " + UserText.argument(worst.call().key()) + " is big: " + worst.call()
                                    + " took " + Amounts.duration(worst.micros()) + '.')
                            .evidence(others.isEmpty() ? "" : "Also big: " + Phrases.list(others) + '.')
                            .advice(server.remedies(Cause.BIG_KEY_FREE)));
        }
        Optional<Long> keys = server.facts.latest(Metric.KEYS);
        if (keys.isEmpty()) {
            return Assessment.cannotTell(Gap.COUNTERS);
        }
        long used = server.facts.latest(Metric.USED_MEMORY_BYTES).orElse(0L);
        if (keys.get() == 0 || used < 32 * MB || used / keys.get() < MB) {
            return Assessment.CLEAR;
        }
        return Assessment.hygiene(
                0,
                note -> note.summary(Amounts.bytes(used) + " in "
                                + Amounts.count(keys.get(), "key") + " makes " + Amounts.bytes(used / keys.get())
                                + " a key; reading or freeing one that large blocks the server.")
                        .advice(server.remedies(Cause.BIG_KEY_FREE)));
    }

    private static List<Suspect> suspects(Server server) {
        Stream<Suspect> blamed = Stream.of(Cause.BIG_KEY_FREE, Cause.BIG_VALUE)
                .flatMap(cause -> server.stalls(cause).stream())
                .map(stall -> {
                    Culprit culprit = stall.getVerdict().getCulprit();
                    return new Suspect(
                            new CommandKey(culprit.getCommand(), culprit.getKey()), stall.getDurationMicros());
                });
        Stream<Suspect> logged =
                server.slowCalls(name -> name.equals("del") || CommandKind.of(name) == CommandKind.WALKS_ONE).stream()
                        .map(entry -> new Suspect(
                                new CommandKey(entry.getCommand(), entry.getKey()), entry.getDurationMicros()));
        return Stream.concat(blamed, logged)
                .filter(suspect -> !suspect.call().key().isEmpty() && suspect.micros() >= NOTABLE_MICROS)
                .sorted(Comparator.comparingLong(Suspect::micros).reversed())
                .toList();
    }
}
