package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.v1.Instance;
import io.stallwatch.vocabulary.Amounts;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One instance that is far slower than its peers: those of its narrowest label, or else all. */
final class Outlier implements FleetRule {
    private static final int FEWEST_PEERS = 3;
    private static final long FEWEST_PINGS = 300;
    private static final int FACTOR = 4;
    private static final int MAX_COMPARED = 5;

    /** A percentile, and how far above the peers' it must also be to matter. */
    private record Measure(String name, double percent, long marginMicros) {}

    private static final List<Measure> MEASURES = List.of(
            new Measure("median", 50, 500),
            new Measure("90th percentile", 90, 2_000),
            new Measure("99th percentile", 99, 10_000));

    private record Laggard(InstanceFacts instance, List<InstanceFacts> group, Measure measure, long usualMicros) {
        long micros() {
            return instance.readings().ping().percentileMicros(measure.percent());
        }
    }

    @Override
    public String id() {
        return "outlier";
    }

    @Override
    public List<Note> examine(Ward ward) {
        Map<String, List<InstanceFacts>> groups = new HashMap<>();
        List<InstanceFacts> measured = ward.instances().stream()
                .filter(instance -> instance.readings().ping().count() >= FEWEST_PINGS)
                .toList();
        measured.forEach(instance -> groupNames(instance)
                .forEach(name ->
                        groups.computeIfAbsent(name, key -> new ArrayList<>()).add(instance)));
        Map<String, long[]> usual = new HashMap<>();
        List<Laggard> laggards = new ArrayList<>();
        for (InstanceFacts instance : measured) {
            groupNames(instance)
                    .filter(name -> groups.getOrDefault(name, List.of()).size() >= FEWEST_PEERS)
                    .min(Comparator.comparingInt(
                            name -> groups.getOrDefault(name, List.of()).size()))
                    .flatMap(name -> {
                        List<InstanceFacts> group = groups.getOrDefault(name, List.of());
                        return lag(instance, group, usual.computeIfAbsent(name, key -> medians(group)));
                    })
                    .ifPresent(laggards::add);
        }
        laggards.sort(Comparator.comparingLong(Laggard::micros).reversed());
        return Note.mergeAlike(IntStream.range(0, laggards.size())
                .mapToObj(rank -> note(laggards.get(rank), rank < MAX_COMPARED))
                .toList());
    }

    /** Servers pinged from afar are compared only with others that the same probe pings. */
    private static Stream<String> groupNames(InstanceFacts facts) {
        Instance instance = facts.instance();
        String vantage = instance.getLocal() ? "" : instance.getProbeHost().getName();
        return Stream.concat(instance.getLabelsMap().entrySet().stream().map(Object::toString), Stream.of(""))
                .map(label -> vantage + ' ' + label);
    }

    private static long[] medians(List<InstanceFacts> group) {
        return MEASURES.stream()
                .mapToLong(measure ->
                        Differences.median(group, peer -> peer.readings().ping().percentileMicros(measure.percent())))
                .toArray();
    }

    private static Optional<Laggard> lag(InstanceFacts instance, List<InstanceFacts> group, long[] usual) {
        // One or two long stalls lift the tail of a short range, and have findings of their own.
        boolean incident = !instance.stalls().isEmpty() && instance.stalls().size() < 3;
        return IntStream.range(0, incident ? 1 : MEASURES.size())
                .mapToObj(i -> new Laggard(instance, group, MEASURES.get(i), usual[i]))
                .filter(laggard -> laggard.micros()
                        >= Math.max(
                                FACTOR * laggard.usualMicros(),
                                laggard.usualMicros() + laggard.measure().marginMicros()))
                .findFirst();
    }

    private Note note(Laggard laggard, boolean compared) {
        InstanceFacts instance = laggard.instance();
        boolean hurts = instance.readings().ping().percentileMicros(90) >= Severities.REPEATED_MICROS;
        Note note = new Note(id(), Severities.warningIf(hurts))
                .instances(List.of(instance.id()))
                .expect(laggard.micros())
                .summary(instance.id() + " is far slower than its "
                        + Amounts.count(laggard.group().size() - 1L, "peer")
                        + ": its " + laggard.measure().name() + " PING takes " + Amounts.duration(laggard.micros())
                        + ", and theirs " + Amounts.duration(laggard.usualMicros()) + '.');
        List<String> differences = compared ? Differences.of(instance, laggard.group()) : List.of();
        return note.evidence(differences)
                .advice(
                        differences.isEmpty()
                                ? "Run 'stallwatch intrinsic' on its host, and look at that host's other processes."
                                : "Remove one difference at a time, and check each with 'stallwatch compare --at TIME'.");
    }
}
