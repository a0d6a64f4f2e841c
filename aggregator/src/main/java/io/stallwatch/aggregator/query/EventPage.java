package io.stallwatch.aggregator.query;

import com.google.protobuf.MessageLite;
import com.google.protobuf.Timestamp;
import io.stallwatch.aggregator.store.TimeSpan;
import java.util.List;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.MatchResult;

/** One page of events that are stamped to the second and stored by instance, merged newest first. */
final class EventPage<T extends MessageLite> {
    private final int size;
    private final Function<T, Timestamp> time;
    private final Function<T, String> identity;
    private final Optional<MatchResult> cursor;
    private final NavigableMap<String, T> newest = new TreeMap<>();

    /** {@code identity} tells apart, and orders, the events of one second. */
    EventPage(int pageSize, String pageToken, Function<T, Timestamp> time, Function<T, String> identity) {
        this.size = Requests.pageSize(pageSize);
        this.time = time;
        this.identity = identity;
        this.cursor = Requests.cursor(pageToken, "(?s)(\\d{12}) .*");
    }

    /** The part of the span that earlier pages have not finished. */
    TimeSpan remainderOf(TimeSpan span) {
        long end = cursor.map(last -> (Long.parseLong(last.group(1)) + 1) * TimeSpan.MICROS_PER_SECOND)
                .orElse(Long.MAX_VALUE);
        return new TimeSpan(span.startMicros(), Math.min(span.endMicros(), end));
    }

    /** Takes one instance's events, newest first, and returns whether older ones could still be on the page. */
    boolean offer(T event) {
        String key = keyOf(event);
        if (cursor.isEmpty() || key.compareTo(cursor.get().group()) < 0) {
            newest.put(key, event);
        }
        if (newest.size() > size + 1) {
            newest.pollFirstEntry();
        }
        return newest.size() <= size
                || time.apply(event).getSeconds()
                        >= time.apply(newest.firstEntry().getValue()).getSeconds();
    }

    List<T> items() {
        return newest.descendingMap().values().stream().limit(size).toList();
    }

    String nextToken() {
        return newest.size() > size ? Requests.pageToken(keyOf(items().get(size - 1))) : "";
    }

    private String keyOf(T event) {
        return String.format(Locale.ROOT, "%012d %s", time.apply(event).getSeconds(), identity.apply(event));
    }
}
