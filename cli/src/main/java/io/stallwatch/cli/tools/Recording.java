package io.stallwatch.cli.tools;

import io.stallwatch.doctor.cause.Verdicts;
import io.stallwatch.doctor.facts.Change;
import io.stallwatch.doctor.facts.FleetFacts;
import io.stallwatch.doctor.facts.History;
import io.stallwatch.doctor.facts.History.Slice;
import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.doctor.facts.Reading;
import io.stallwatch.doctor.facts.Readings;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.v1.Batch;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Frame;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.v1.Stall;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Timestamps;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Keeps a probe's batches in bounded memory, and hands them to the doctor as the aggregator would. */
final class Recording implements History {
    private static final int MAX_ITEMS = 10_000;
    private static final int SLICES = 100;

    private final long sliceSeconds;
    private final Map<String, Track> tracks = new TreeMap<>();

    private static final class Track {
        final NavigableMap<Long, Readings> slices = new TreeMap<>();
        final Map<Long, Stall> stalls = new LinkedHashMap<>();
        final List<SlowlogEntry> slowlog = new ArrayList<>();
        final List<Change> changes = new ArrayList<>();
        final Map<Metric, List<Instant>> forking = new EnumMap<>(Metric.class);
        Instance instance = Instance.getDefaultInstance();
    }

    Recording(Duration length) {
        sliceSeconds = length.toSeconds() / SLICES + 1;
    }

    synchronized void add(Batch batch) {
        for (Instance instance : batch.getInstancesList()) {
            Track track = track(instance.getId());
            Change.between(track.instance, instance, Timestamps.toInstant(Timestamps.ofMicros(batch.getUnixMicros())))
                    .forEach(change -> keep(track.changes, change));
            track.instance = instance;
        }
        batch.getFramesList().forEach(frame -> add(frame, batch));
        batch.getSlowlogList().forEach(entry -> keep(track(entry.getInstance()).slowlog, entry));
        for (Evidence evidence : batch.getStallsList()) {
            Track track = track(evidence.getInstance());
            Stall stall = Verdicts.judge(evidence, track.instance).toBuilder()
                    .clearEvidence()
                    .build();
            if (track.stalls.size() < MAX_ITEMS || stall.getDurationMicros() >= Severities.WARNING_MICROS) {
                track.stalls.put(evidence.getStartUnixMicros(), stall);
            }
        }
    }

    synchronized long instanceCount() {
        return tracks.values().stream()
                .filter(track -> !track.instance.getId().isEmpty())
                .count();
    }

    synchronized int stallCount() {
        return tracks.values().stream().mapToInt(track -> track.stalls.size()).sum();
    }

    /** Slow-log entries from the hour before the start count too; {@code earlier} adds what else is known, by run_id. */
    synchronized FleetFacts facts(Instant start, Instant end, Map<String, Readings> earlier) {
        long since = start.minus(Duration.ofHours(1)).getEpochSecond();
        List<InstanceFacts> instances = new ArrayList<>();
        for (Track track : tracks.values()) {
            Readings all = new Readings().add(earlier.getOrDefault(track.instance.getRunId(), new Readings()));
            track.slices.values().forEach(all::add);
            if (!track.instance.getId().isEmpty()) {
                instances.add(new InstanceFacts(
                        track.instance.toBuilder()
                                .setLastSeenTime(Timestamps.of(end))
                                .build(),
                        all,
                        Map.of(),
                        List.copyOf(track.stalls.values()),
                        track.slowlog.stream()
                                .filter(entry -> entry.getEndTime().getSeconds() >= since)
                                .toList()));
            }
        }
        return new FleetFacts(start, end, instances, this);
    }

    @Override
    public synchronized List<Slice> slices(String instance) {
        return track(instance).slices.entrySet().stream()
                .map(slice -> new Slice(Instant.ofEpochSecond(slice.getKey() * sliceSeconds), slice.getValue()))
                .toList();
    }

    @Override
    public synchronized List<Instant> activeSeconds(String instance, Metric metric) {
        return track(instance).forking.getOrDefault(metric, List.of());
    }

    @Override
    public synchronized List<Change> changes(String instance) {
        return track(instance).changes;
    }

    private void add(Frame frame, Batch batch) {
        Track track = track(frame.getInstance());
        Readings slice = track.slices.computeIfAbsent(frame.getUnixSeconds() / sliceSeconds, key -> new Readings());
        slice.ping().add(frame.getPing());
        for (int i = 0; i < frame.getValuesCount(); i++) {
            String name = batch.getMetrics(frame.getMetricIndexes(i)).getName();
            slice.add(name, Reading.of(frame.getValues(i)));
            for (Metric metric : List.of(Metric.CHILD_RUNNING, Metric.FORK_MICROS)) {
                if (metric.id().equals(name) && frame.getValues(i) > 0) {
                    keep(
                            track.forking.computeIfAbsent(metric, key -> new ArrayList<>()),
                            Instant.ofEpochSecond(frame.getUnixSeconds()));
                }
            }
        }
    }

    private Track track(String instance) {
        return tracks.computeIfAbsent(instance, id -> new Track());
    }

    private static <T> void keep(List<T> items, T item) {
        if (items.size() < MAX_ITEMS) {
            items.add(item);
        }
    }
}
