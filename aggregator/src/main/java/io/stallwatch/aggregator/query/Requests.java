package io.stallwatch.aggregator.query;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.Timestamp;
import com.google.protobuf.util.Timestamps;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.stallwatch.aggregator.fleet.Fleet;
import io.stallwatch.aggregator.fleet.Member;
import io.stallwatch.aggregator.store.TimeSpan;
import io.stallwatch.v1.InstanceFilter;
import io.stallwatch.v1.TimeRange;
import io.stallwatch.vocabulary.UserText;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads the fields that requests share. A bad one is refused with a status whose message starts with its name. */
public final class Requests {
    private static final int MAX_FILTER_ITEMS = 1_000;
    private static final long HOUR_MICROS = 3_600 * TimeSpan.MICROS_PER_SECOND;

    private Requests() {}

    public static StatusRuntimeException invalid(String field, String reason) {
        return Status.INVALID_ARGUMENT.withDescription(field + ": " + reason).asRuntimeException();
    }

    public static StatusRuntimeException notFound(String field, String reason) {
        return Status.NOT_FOUND.withDescription(field + ": " + reason).asRuntimeException();
    }

    /** The caller's own text, fit to stand in a message. */
    public static String quote(String text) {
        return '"' + UserText.printable(text.length() > 100 ? text.substring(0, 100) + "..." : text) + '"';
    }

    public static long notNegative(String field, long value) {
        if (value < 0) {
            throw invalid(field, "must not be negative");
        }
        return value;
    }

    /** The size of a page of a list. */
    public static int pageSize(int asked) {
        return pageSize(asked, 100, 1_000);
    }

    static int pageSize(int asked, int usual, int most) {
        return notNegative("page_size", asked) == 0 ? usual : Math.min(asked, most);
    }

    public static String pageToken(String cursor) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(cursor.getBytes(UTF_8));
    }

    /** What {@link #pageToken} was given, which must match {@code form}. Empty on the first page. */
    public static Optional<MatchResult> cursor(String pageToken, String form) {
        if (pageToken.isEmpty()) {
            return Optional.empty();
        }
        if (pageToken.matches("[\\w-]{2,2000}") && pageToken.length() % 4 != 1) {
            Matcher cursor = Pattern.compile(form)
                    .matcher(new String(Base64.getUrlDecoder().decode(pageToken), UTF_8));
            if (cursor.matches()) {
                return Optional.of(cursor);
            }
        }
        throw invalid("page_token", "is not a next_page_token of this call");
    }

    public static TimeSpan span(TimeRange range, long nowMicros) {
        long end = range.hasEndTime() ? micros("range.end_time", range.getEndTime()) : nowMicros;
        long start = range.hasStartTime() ? micros("range.start_time", range.getStartTime()) : end - HOUR_MICROS;
        if (start > end) {
            throw invalid("range.start_time", range.hasEndTime() ? "is after range.end_time" : "is in the future");
        }
        return new TimeSpan(start, end);
    }

    public static long micros(String field, Timestamp time) {
        if (!Timestamps.isValid(time)) {
            throw invalid(field, "is not a valid time");
        }
        return Timestamps.toMicros(time);
    }

    static Member member(Fleet fleet, String field, String id) {
        if (id.isEmpty()) {
            throw invalid(field, "is required");
        }
        return fleet.find(id).orElseThrow(() -> {
            String similar = fleet.select(InstanceFilter.getDefaultInstance())
                    .map(Member::id)
                    .filter(known -> known.contains(id) || known.endsWith(id.substring(id.lastIndexOf(':') + 1)))
                    .limit(3)
                    .collect(Collectors.joining(", "));
            return notFound(
                    field,
                    "there is no instance " + quote(id)
                            + (similar.isEmpty() ? "; \"stallwatch instances\" lists them" : "; similar: " + similar));
        });
    }

    /** The instances that a filter selects. Naming one that does not exist is an error, not a clean bill of health. */
    static List<Member> members(Fleet fleet, InstanceFilter filter) {
        return fleet.select(checked(fleet, filter)).toList();
    }

    static InstanceFilter checked(Fleet fleet, InstanceFilter filter) {
        bounded(filter).getInstancesList().forEach(id -> member(fleet, "filter.instances", id));
        return filter;
    }

    static InstanceFilter bounded(InstanceFilter filter) {
        if (filter.getInstancesCount() + filter.getHostsCount() + filter.getLabelsCount() > MAX_FILTER_ITEMS) {
            throw invalid("filter", "has more than " + MAX_FILTER_ITEMS + " items");
        }
        return filter;
    }
}
