package io.stallwatch.aggregator.metrics;

import io.stallwatch.v1.Stall;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

/** Counts the stalls that have ended, by instance and cause. One thread adds; any may write. */
final class StallTotals {
    /** A stall is announced again when a late report revises it. */
    private static final int REMEMBERED_IDS = 10_000;

    private final Set<String> counted = new LinkedHashSet<>();
    private final Map<Key, Total> totals = new ConcurrentHashMap<>();

    private record Key(String instance, String cause) {}

    private record Total(long count, long micros) {
        Total plus(Total other) {
            return new Total(count + other.count, micros + other.micros);
        }
    }

    void add(Stall stall) {
        if (stall.getOngoing() || !counted.add(stall.getId())) {
            return;
        }
        if (counted.size() > REMEMBERED_IDS) {
            counted.remove(counted.iterator().next());
        }
        totals.merge(
                new Key(stall.getInstance(), stall.getCause()),
                new Total(1L + stall.getFoldedCount(), stall.getDurationMicros() + stall.getFoldedMicros()),
                Total::plus);
    }

    /** Forgets the instances that have left the fleet. */
    void retain(Predicate<String> instances) {
        totals.keySet().removeIf(key -> !instances.test(key.instance()));
    }

    void write(Exposition out) {
        Map<Key, Total> now = new HashMap<>(totals);
        out.family("stalls_total", "counter", "Stalls that ended, by cause");
        now.forEach((key, total) ->
                out.sample((double) total.count(), Exposition.INSTANCE, key.instance(), "cause", key.cause()));
        out.family("stalled_seconds_total", "counter", "Time spent in those stalls");
        now.forEach((key, total) ->
                out.sample(total.micros() / 1e6, Exposition.INSTANCE, key.instance(), "cause", key.cause()));
    }
}
