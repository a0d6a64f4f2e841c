package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.facts.History;
import io.stallwatch.doctor.facts.History.Slice;
import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.doctor.facts.Reading;
import io.stallwatch.doctor.facts.Readings;
import io.stallwatch.doctor.facts.Readings.CommandUse;
import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.CommandKey;
import io.stallwatch.vocabulary.LatencyHistogram;
import io.stallwatch.vocabulary.Metric;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Latency that stepped up and stayed up, with what changed at that time. */
final class Regression implements FleetRule {
    private static final int MAX_HISTORIES = 50;
    private static final long MEDIAN_MARGIN_MICROS = 300;
    private static final long TAIL_MARGIN_MICROS = 5_000;
    private static final int GROWTH = 3;

    @Override
    public String id() {
        return "regression";
    }

    @Override
    public List<Note> examine(Ward ward) {
        List<InstanceFacts> suspects = ward.instances().stream()
                .map(instance -> Map.entry(instance, spread(instance)))
                .filter(suspect -> suspect.getValue() >= 1)
                .sorted(Comparator.comparingDouble(suspect -> -suspect.getValue()))
                .map(Map.Entry::getKey)
                .toList();
        int examined = Math.min(MAX_HISTORIES, suspects.size());
        ward.skipped(id(), suspects.subList(examined, suspects.size()));
        return Note.mergeAlike(suspects.subList(0, examined).stream()
                .flatMap(suspect -> examine(suspect.id(), ward.history()).stream())
                .toList());
    }

    /** A step leaves two levels in the range's histogram. Under 1, they are too close for either kind of step. */
    private static double spread(InstanceFacts instance) {
        LatencyHistogram pings = instance.readings().ping();
        long low = pings.percentileMicros(5);
        return Math.max(
                (double) (pings.percentileMicros(98) - low) / Math.max(low, MEDIAN_MARGIN_MICROS),
                (double) pings.percentileMicros(99.9) / TAIL_MARGIN_MICROS);
    }

    private Optional<Note> examine(String instance, History history) {
        List<Slice> slices = history.slices(instance).stream()
                .filter(slice -> slice.readings().ping().count() > 0)
                .toList();
        return Step.in(percentiles(slices, 50), 2, MEDIAN_MARGIN_MICROS)
                .map(step -> note(instance, "median", step, slices, history))
                .or(() -> Step.in(percentiles(slices, 99), 4, TAIL_MARGIN_MICROS)
                        .map(step -> note(instance, "99th percentile", step, slices, history)));
    }

    private Note note(String instance, String measure, Step step, List<Slice> slices, History history) {
        Instant time = slices.get(step.index()).start();
        Instant from = slices.get(step.index() - 3).start();
        Instant to = slices.get(step.index() + 2).start();
        List<String> changes = new ArrayList<>();
        history.changes(instance).stream()
                .filter(change ->
                        !change.time().isBefore(from) && !change.time().isAfter(to))
                .forEach(
                        change -> changes.add("At " + Phrases.time(change.time()) + ", " + change.description() + '.'));
        changes.addAll(
                commandMix(merge(slices.subList(0, step.index())), merge(slices.subList(step.index(), slices.size()))));
        return new Note(id(), Severities.warningIf(step.after() >= Severities.REPEATED_MICROS))
                .instances(List.of(instance))
                .expect(step.after())
                .summary("At " + Phrases.time(time) + " the " + measure + " PING of " + instance + " stepped up from "
                        + Amounts.duration(step.before()) + " to " + Amounts.duration(step.after()) + '.')
                .evidence(
                        changes.isEmpty()
                                ? List.of(
                                        "Its settings, version, role and commands did not change then; look at its host.")
                                : changes)
                .advice("Undo what changed then, and confirm the effect with 'stallwatch compare --at TIME'.");
    }

    /** The commands that take far more of each second than they did. */
    private static List<String> commandMix(Readings before, Readings after) {
        return after.commands().keySet().stream()
                .filter(command -> share(after, command) >= Math.max(5_000, GROWTH * share(before, command)))
                .sorted(Comparator.comparingLong(command -> -share(after, command)))
                .limit(3)
                .map(command -> "Since then " + new CommandKey(command, "") + " takes "
                        + Amounts.duration(share(after, command)) + " of each second; before, it "
                        + (before.commands().containsKey(command)
                                ? "took " + Amounts.duration(share(before, command))
                                : "was not called")
                        + '.')
                .toList();
    }

    private static long share(Readings span, String command) {
        long seconds = span.of(Metric.PING_COUNT).map(Reading::samples).orElse(1L);
        return span.commands().getOrDefault(command, new CommandUse(0, 0)).micros() / seconds;
    }

    private static Readings merge(List<Slice> slices) {
        Readings all = new Readings();
        slices.forEach(slice -> all.add(slice.readings()));
        return all;
    }

    private static long[] percentiles(List<Slice> slices, double percent) {
        return slices.stream()
                .mapToLong(slice -> slice.readings().ping().percentileMicros(percent))
                .toArray();
    }
}
