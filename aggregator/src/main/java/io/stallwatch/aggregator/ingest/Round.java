package io.stallwatch.aggregator.ingest;

import io.stallwatch.aggregator.store.Store;
import io.stallwatch.aggregator.store.TimeSpan;
import io.stallwatch.aggregator.store.Update;
import io.stallwatch.v1.Stall;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** One durable write in the making. It reads stalls as they will be once it is written. */
final class Round {
    private static final int MAX_STALLS_READ = 10_000;

    final long nowMicros;
    final Update update = new Update();

    private final Store store;
    private final Map<String, TreeMap<Long, Optional<Stall>>> changedStalls = new HashMap<>();
    private final Map<StallKey, Stall> news = new LinkedHashMap<>();

    Round(Store store, long nowMicros) {
        this.store = store;
        this.nowMicros = nowMicros;
    }

    Optional<Stall> stall(StallKey key) {
        return stalls(key.instance(), new TimeSpan(key.startMicros(), key.startMicros() + 1)).stream()
                .findFirst();
    }

    /** The newest stalls that began in the span, oldest first, with their evidence. */
    List<Stall> stalls(String instance, TimeSpan span) {
        TreeMap<Long, Optional<Stall>> found = new TreeMap<>();
        store.readStalls(instance, span, stall -> {
            found.put(StallKey.of(stall).startMicros(), Optional.of(stall));
            return found.size() < MAX_STALLS_READ;
        });
        found.putAll(
                changedStalls.getOrDefault(instance, new TreeMap<>()).subMap(span.startMicros(), span.endMicros()));
        return found.values().stream().flatMap(Optional::stream).toList();
    }

    void put(Stall stall) {
        change(StallKey.of(stall), Optional.of(stall));
    }

    void remove(Stall stall) {
        change(StallKey.of(stall), Optional.empty());
        update.removedStalls().add(stall);
        news.remove(StallKey.of(stall));
    }

    /** Has listeners told of the stall once the round is durable. */
    void announce(Stall stall) {
        news.put(StallKey.of(stall), stall.toBuilder().clearEvidence().build());
    }

    List<Stall> news() {
        return new ArrayList<>(news.values());
    }

    /** Completes the update. */
    void finish() {
        news.values().forEach(stall -> StallFeed.post(stall, update));
        changedStalls
                .values()
                .forEach(stalls -> stalls.values().forEach(stall -> stall.ifPresent(update.stalls()::add)));
    }

    private void change(StallKey key, Optional<Stall> stall) {
        changedStalls.computeIfAbsent(key.instance(), unused -> new TreeMap<>()).put(key.startMicros(), stall);
    }
}
