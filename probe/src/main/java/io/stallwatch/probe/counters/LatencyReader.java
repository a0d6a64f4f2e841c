package io.stallwatch.probe.counters;

import static io.stallwatch.probe.redis.RedisConnection.items;
import static io.stallwatch.probe.redis.RedisConnection.text;

import com.google.protobuf.Timestamp;
import io.stallwatch.probe.redis.RedisConnection;
import io.stallwatch.v1.LatencyEvent;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.CommandArguments;

/** Follows the latency monitor of one run of a server. */
final class LatencyReader {
    static final CommandArguments LATEST = RedisConnection.command("LATENCY", "LATEST");

    private static final int MAX_EVENT_NAMES = 64;
    private static final int MAX_SAMPLES = 160;

    private final Map<String, Sample> seen = new HashMap<>();

    private record Sample(long seconds, long millis) {
        /** The newest sample can still grow within its second. */
        boolean follows(Sample other) {
            return seconds > other.seconds || (seconds == other.seconds && millis > other.millis);
        }
    }

    /** The new samples, given the reply to {@link #LATEST}. */
    List<LatencyEvent> newEvents(RedisConnection connection, @Nullable Object latest, long clockOffsetSeconds)
            throws IOException {
        List<LatencyEvent> events = new ArrayList<>();
        for (Object item : items(latest)) {
            List<?> row = items(item);
            String event = row.isEmpty() ? "" : text(row.get(0));
            Sample last = seen.getOrDefault(event, new Sample(0, 0));
            Optional<Sample> newest = sample(row, 1).filter(sample -> sample.follows(last));
            boolean hasRoom = seen.size() < MAX_EVENT_NAMES || seen.containsKey(event);
            if (newest.isEmpty() || !hasRoom || !event.matches("[\\w.:-]{1,64}")) {
                continue;
            }
            seen.put(event, newest.get());
            // LATEST hides a sample that came between two readings, or grew after the earlier one.
            List<Sample> samples = new ArrayList<>(items(connection.call("LATENCY", "HISTORY", event)).stream()
                    .limit(MAX_SAMPLES)
                    .flatMap(pair -> sample(items(pair), 0).stream())
                    .filter(sample -> sample.follows(last)
                            && sample.seconds() < newest.get().seconds())
                    .toList());
            samples.add(newest.get());
            samples.forEach(sample -> events.add(LatencyEvent.newBuilder()
                    .setEvent(event)
                    .setTime(Timestamp.newBuilder().setSeconds(sample.seconds() + clockOffsetSeconds))
                    .setDurationMicros(sample.millis() * 1_000)
                    .build()));
        }
        return events;
    }

    private static Optional<Sample> sample(List<?> row, int position) {
        return row.size() > position + 1
                        && row.get(position) instanceof Long seconds
                        && row.get(position + 1) instanceof Long millis
                ? Optional.of(new Sample(seconds, millis))
                : Optional.empty();
    }
}
