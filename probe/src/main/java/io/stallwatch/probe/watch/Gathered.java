package io.stallwatch.probe.watch;

import io.stallwatch.probe.counters.Change;
import io.stallwatch.probe.counters.Snapshot;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Histogram;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.LatencyEvent;
import io.stallwatch.v1.MetricKind;
import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.vocabulary.Metric;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What has been learnt of one server since its last frame. */
final class Gathered {
    static final int MAX_LISTED_STALLS = 25;

    private static final int MAX_COMMANDS = 64;
    private static final int MAX_EVENTS = 1_024;
    private static final long GB = 1L << 30;

    private final Map<String, Long> values = new HashMap<>();
    private final List<Evidence> stalls = new ArrayList<>();
    private final List<SlowlogEntry> slowlog = new ArrayList<>();
    private final List<LatencyEvent> latencyEvents = new ArrayList<>();

    synchronized void add(Snapshot snapshot, Optional<Change> change) {
        snapshot.metrics().forEach((metric, value) -> {
            if (!metric.isCounter()) {
                put(metric, value);
            }
        });
        change.ifPresent(grown -> addChange(grown, snapshot.metrics()));
        snapshot.slowlog().stream().limit(MAX_EVENTS - slowlog.size()).forEach(slowlog::add);
        snapshot.latencyEvents().stream()
                .limit(MAX_EVENTS - latencyEvents.size())
                .forEach(latencyEvents::add);
    }

    /** Past the limit, the shortest stall is folded into the next shortest, so that a storm loses no count. */
    synchronized void add(Evidence stall) {
        stalls.removeIf(earlier -> earlier.getOngoing() && earlier.getStartUnixMicros() == stall.getStartUnixMicros());
        stalls.add(stall);
        if (stalls.size() > MAX_LISTED_STALLS) {
            stalls.sort(Comparator.comparing(Evidence::getOngoing).thenComparingLong(Evidence::getDurationMicros));
            Evidence folded = stalls.remove(0);
            Evidence keeper = stalls.get(0);
            stalls.set(
                    0,
                    keeper.toBuilder()
                            .setFoldedCount(keeper.getFoldedCount() + folded.getFoldedCount() + 1)
                            .setFoldedMicros(
                                    keeper.getFoldedMicros() + folded.getFoldedMicros() + folded.getDurationMicros())
                            .build());
        }
    }

    /** Hands over all of it, under the instance's id. {@code others} win over values of the same name. */
    synchronized Second drain(Instance instance, Map<String, Long> others, Optional<Histogram> ping) {
        String id = instance.getId();
        values.putAll(others);
        Second second = new Second(
                instance,
                new HashMap<>(values),
                ping,
                stalls.stream()
                        .sorted(Comparator.comparingLong(Evidence::getStartUnixMicros))
                        .map(stall -> stall.toBuilder().setInstance(id).build())
                        .toList(),
                slowlog.stream()
                        .map(entry -> entry.toBuilder().setInstance(id).build())
                        .toList(),
                latencyEvents.stream()
                        .map(event -> event.toBuilder().setInstance(id).build())
                        .toList());
        values.clear();
        stalls.clear();
        slowlog.clear();
        latencyEvents.clear();
        return second;
    }

    private void addChange(Change change, Map<Metric, Long> gauges) {
        change.deltas().forEach(this::put);
        change.costliestCommands().stream().limit(MAX_COMMANDS).forEach(command -> {
            values.merge(
                    Metric.COMMAND_CALLS.forCommand(command), change.of(command).calls(), Long::sum);
            values.merge(
                    Metric.COMMAND_MICROS.forCommand(command),
                    change.of(command).micros(),
                    Long::sum);
        });
        if (change.of("info").calls() > 0) {
            put(Metric.INFO_MICROS, Collector.readingCostMicros(change));
        }
        Long forkMicros = gauges.get(Metric.LATEST_FORK_MICROS);
        if (change.delta(Metric.FORK_COUNT) > 0 && forkMicros != null) {
            put(Metric.FORK_MICROS, forkMicros);
            long residentBytes = gauges.getOrDefault(Metric.RSS_BYTES, 0L);
            if (residentBytes > 0) {
                put(Metric.FORK_MICROS_PER_GB, Math.round((double) forkMicros * GB / residentBytes));
            }
        }
    }

    private void put(Metric metric, long value) {
        if (metric.kind() == MetricKind.METRIC_KIND_GAUGE) {
            values.put(metric.id(), value);
        } else {
            values.merge(metric.id(), value, metric.isCounter() ? Long::sum : Math::max);
        }
    }
}
