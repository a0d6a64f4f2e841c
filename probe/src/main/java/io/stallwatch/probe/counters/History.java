package io.stallwatch.probe.counters;

import io.stallwatch.v1.CommandActivity;
import io.stallwatch.v1.CounterWindow;
import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.vocabulary.InfoReply.CommandTotals;
import io.stallwatch.vocabulary.Metric;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;

/** The recent snapshots of one server, from which the counters around a stall are cut. */
public final class History {
    private static final int MAX_SNAPSHOTS = 8;
    private static final int MAX_COMMANDS = 16;
    private static final int MAX_EVENTS = 8;

    /** A shorter quiet spell says too little about what is usual. */
    private static final long MIN_USUAL_MICROS = 400_000;

    /** These take no time themselves and yet explain a stall, so they are listed however cheap they were. */
    private static final Set<String> TELLING = Set.of("client|pause", "client", "failover", "replicaof", "slaveof");

    private final List<Entry> entries = new ArrayList<>();

    /** {@code usual} is the latest stretch without a stall, up to this snapshot. */
    private record Entry(Snapshot snapshot, Change usual) {}

    /** Adds the newest snapshot, and returns the change since the one before. */
    public Optional<Change> add(Snapshot snapshot) {
        Optional<Entry> previous = entries.isEmpty() ? Optional.empty() : Optional.of(entries.get(entries.size() - 1));
        Optional<Change> change = previous.flatMap(entry -> Change.between(entry.snapshot(), snapshot));
        Change usual = change.filter(
                        quiet -> quiet.delta(Metric.STALLED_MICROS) == 0 && quiet.spanMicros() >= MIN_USUAL_MICROS)
                .or(() -> previous.map(Entry::usual))
                .orElse(new Change(1, Map.of(), Map.of()));
        if (change.isEmpty()) {
            entries.clear();
        } else if (entries.size() == MAX_SNAPSHOTS) {
            // The oldest is the start of a long stall.
            entries.remove(1);
        }
        entries.add(new Entry(snapshot, usual));
        return change;
    }

    /** Drops the snapshots that no stall beginning at this time or later can need. */
    public void forgetBefore(long nanos) {
        while (entries.size() > 1 && entries.get(1).snapshot().answeredNanos() - nanos <= 0) {
            entries.remove(0);
        }
    }

    /** From the last snapshot before a stall began to the newest. */
    public Optional<CounterWindow> windowSince(long startNanos) {
        int first = entries.size() - 1;
        while (first >= 0 && entries.get(first).snapshot().answeredNanos() - startNanos > 0) {
            first--;
        }
        if (first < 0 || first == entries.size() - 1) {
            return Optional.empty();
        }
        Entry before = entries.get(first);
        List<Snapshot> later = entries.subList(first + 1, entries.size()).stream()
                .map(Entry::snapshot)
                .toList();
        return Change.between(before.snapshot(), later.get(later.size() - 1))
                .map(change -> window(before, later, change));
    }

    private static CounterWindow window(Entry before, List<Snapshot> later, Change change) {
        Snapshot after = later.get(later.size() - 1);
        Change usual = before.usual();
        CounterWindow.Builder window = CounterWindow.newBuilder()
                .setWindowMicros(change.spanMicros())
                .setStalledMicros(change.delta(Metric.STALLED_MICROS))
                .putAllKeysBefore(before.snapshot().keysByDatabase())
                .putAllKeysAfter(after.keysByDatabase());
        change.deltas().forEach((metric, delta) -> {
            window.putDeltas(metric.id(), delta);
            if (usual.delta(metric) > 0) {
                window.putUsualPerSecond(metric.id(), perSecond(usual.delta(metric), usual));
            }
        });
        putGauges(before.snapshot(), window::putBefore);
        putGauges(after, window::putAfter);
        for (String command : change.costliestCommands()) {
            if (window.getCommandsCount() < MAX_COMMANDS || TELLING.contains(command)) {
                CommandTotals usually = usual.of(command);
                window.addCommands(CommandActivity.newBuilder()
                        .setCommand(command)
                        .setCalls(change.of(command).calls())
                        .setMicros(change.of(command).micros())
                        .setUsualNanosPerCall(usually.micros() * 1_000 / Math.max(1, usually.calls()))
                        .setUsualCallsPerSecond(perSecond(usually.calls(), usual)));
            }
        }
        later.stream()
                .flatMap(snapshot -> snapshot.slowlog().stream())
                .sorted(Comparator.comparingLong(SlowlogEntry::getDurationMicros)
                        .reversed())
                .limit(MAX_EVENTS)
                .forEach(window::addSlowlog);
        later.stream()
                .flatMap(snapshot -> snapshot.latencyEvents().stream())
                .limit(MAX_EVENTS)
                .forEach(window::addLatencyEvents);
        return window.build();
    }

    private static long perSecond(long count, Change over) {
        return Math.round(count * 1e6 / over.spanMicros());
    }

    private static void putGauges(Snapshot snapshot, BiConsumer<String, Long> map) {
        snapshot.metrics().forEach((metric, value) -> {
            if (!metric.isCounter()) {
                map.accept(metric.id(), value);
            }
        });
    }
}
