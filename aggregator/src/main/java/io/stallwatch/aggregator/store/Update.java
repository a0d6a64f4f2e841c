package io.stallwatch.aggregator.store;

import io.stallwatch.v1.Frame;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.LatencyEvent;
import io.stallwatch.v1.MetricDescriptor;
import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.v1.Stall;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/** What one {@link Store#write} changes. Callers add to its lists. Not thread-safe. */
public final class Update {
    private final List<Frames> frames = new ArrayList<>();
    private final List<Stall> removedStalls = new ArrayList<>();
    private final List<Stall> stalls = new ArrayList<>();
    private final List<SlowlogEntry> slowlog = new ArrayList<>();
    private final List<LatencyEvent> latencyEvents = new ArrayList<>();
    private final List<Instance> history = new ArrayList<>();
    private final Map<Key, Optional<byte[]>> values = new LinkedHashMap<>();

    /**
     * The frames of one batch, whose metric indexes are valid.
     *
     * @param series the series of each frame
     * @param refusals told why a part is not stored, such as a limit
     */
    public record Frames(
            List<MetricDescriptor> metrics, List<SeriesKey> series, List<Frame> frames, Consumer<String> refusals) {}

    /** The key of a value. */
    public record Key(String space, String name) {}

    public List<Frames> frames() {
        return frames;
    }

    /** Stalls to remove, before any are added. */
    public List<Stall> removedStalls() {
        return removedStalls;
    }

    /** Stalls to add or replace. Instance and start time are a stall's identity. */
    public List<Stall> stalls() {
        return stalls;
    }

    public List<SlowlogEntry> slowlog() {
        return slowlog;
    }

    /** Of two samples for the same instance, event and second, the longer stays. */
    public List<LatencyEvent> latencyEvents() {
        return latencyEvents;
    }

    /** Instances that changed at their {@code last_seen_time}. */
    public List<Instance> history() {
        return history;
    }

    /** The values to write; an empty one deletes its key. */
    public Map<Key, Optional<byte[]>> values() {
        return values;
    }

    /** Keeps a small value. Each user of the store has a {@code space} of its own. */
    public Update put(String space, String key, byte[] value) {
        values.put(new Key(space, key), Optional.of(value));
        return this;
    }

    public Update delete(String space, String key) {
        values.put(new Key(space, key), Optional.empty());
        return this;
    }

    public boolean isEmpty() {
        return frames.isEmpty()
                && removedStalls.isEmpty()
                && stalls.isEmpty()
                && slowlog.isEmpty()
                && latencyEvents.isEmpty()
                && history.isEmpty()
                && values.isEmpty();
    }
}
