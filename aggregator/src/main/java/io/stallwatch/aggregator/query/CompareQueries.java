package io.stallwatch.aggregator.query;

import io.stallwatch.aggregator.fleet.Fleet;
import io.stallwatch.aggregator.fleet.Member;
import io.stallwatch.aggregator.store.Store;
import io.stallwatch.aggregator.store.TimeSpan;
import io.stallwatch.doctor.summary.Comparison;
import io.stallwatch.doctor.summary.Period;
import io.stallwatch.v1.CompareRequest;
import io.stallwatch.v1.CompareResponse;
import java.time.Clock;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;

/** Answers Compare. */
final class CompareQueries {
    private static final long DEFAULT_WINDOW_SECONDS = 3_600;
    private static final int BLOCKS = 30;
    private static final int MAX_STALLS = 1_000_000;

    private final Store store;
    private final Fleet fleet;
    private final Clock clock;

    CompareQueries(Store store, Fleet fleet, Clock clock) {
        this.store = store;
        this.fleet = fleet;
        this.clock = clock;
    }

    CompareResponse compare(CompareRequest request) {
        if (!request.hasTime()) {
            throw Requests.invalid("time", "is required");
        }
        long at = Requests.micros("time", request.getTime()) / TimeSpan.MICROS_PER_SECOND;
        long asked = Requests.notNegative("window_seconds", request.getWindowSeconds());
        long window = Math.min(
                asked == 0 ? DEFAULT_WINDOW_SECONDS : asked, clock.instant().getEpochSecond() - at);
        if (window < 1) {
            throw Requests.invalid("time", "must be in the past");
        }
        List<Member> members = Requests.members(fleet, request.getFilter());
        Period before = new Period();
        Period after = new Period();
        boolean whole = read(members, TimeSpan.ofSeconds(at - window, at), before);
        whole &= read(members, TimeSpan.ofSeconds(at, at + window), after);
        return Comparison.of(before, after)
                .setWindowSeconds(window)
                .setInstanceCount(members.size())
                .setTruncated(!whole)
                .build();
    }

    /** Returns whether it read all the stalls. */
    private boolean read(List<Member> members, TimeSpan span, Period period) {
        long shortest = (span.endSecond() - span.startSecond() + BLOCKS - 1) / BLOCKS;
        long unit = shortest > 1_800 ? 3_600 : shortest > 30 ? 60 : 1;
        long block = Math.max(1, (shortest + unit - 1) / unit * unit);
        for (Member member : members) {
            store.readPing(member.series(), span, block, step -> {
                // A block that reaches over the edge would mix the two sides.
                if (step.startSecond() >= span.startSecond()
                        && step.startSecond() + block <= span.endSecond()
                        && step.waits().count() > 0) {
                    period.add(step.startSecond(), step.waits());
                }
                return true;
            });
        }
        Set<String> ids = members.stream().map(Member::id).collect(Collectors.toSet());
        AtomicInteger room = new AtomicInteger(MAX_STALLS);
        store.readStalls(span, stall -> {
            if (ids.contains(stall.getInstance())) {
                period.add(stall);
            }
            return room.decrementAndGet() > 0;
        });
        return room.get() > 0;
    }
}
