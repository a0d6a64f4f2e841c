package io.stallwatch.aggregator.query;

import io.stallwatch.aggregator.fleet.Fleet;
import io.stallwatch.aggregator.fleet.Member;
import io.stallwatch.aggregator.store.Store;
import io.stallwatch.aggregator.store.TimeSpan;
import io.stallwatch.aggregator.work.Clocks;
import io.stallwatch.doctor.summary.SlowlogGroups;
import io.stallwatch.v1.ListSlowlogRequest;
import io.stallwatch.v1.ListSlowlogResponse;
import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.v1.SummarizeSlowlogRequest;
import io.stallwatch.v1.SummarizeSlowlogResponse;
import java.time.Clock;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;

/** Answers SummarizeSlowlog and ListSlowlog. */
final class SlowlogQueries {
    private static final int MAX_ENTRIES = 2_000_000;

    private final Store store;
    private final Fleet fleet;
    private final Clock clock;

    SlowlogQueries(Store store, Fleet fleet, Clock clock) {
        this.store = store;
        this.fleet = fleet;
        this.clock = clock;
    }

    SummarizeSlowlogResponse summarize(SummarizeSlowlogRequest request) {
        TimeSpan span = Requests.span(request.getRange(), Clocks.micros(clock)).widenedTo(1);
        int limit = Requests.pageSize((int) Requests.notNegative("limit", request.getLimit()));
        SlowlogGroups groups = new SlowlogGroups();
        AtomicInteger room = new AtomicInteger(MAX_ENTRIES);
        for (Member member : Requests.members(fleet, request.getFilter())) {
            store.readSlowlog(member.id(), span, entry -> {
                groups.add(entry);
                return room.decrementAndGet() > 0;
            });
        }
        return groups.costliest(limit).setTruncated(room.get() <= 0).build();
    }

    ListSlowlogResponse list(ListSlowlogRequest request) {
        EventPage<SlowlogEntry> page = new EventPage<>(
                request.getPageSize(),
                request.getPageToken(),
                SlowlogEntry::getEndTime,
                entry -> String.format(
                        Locale.ROOT, "%s %s %019d", entry.getInstance(), entry.getRunId(), entry.getId()));
        TimeSpan span = page.remainderOf(
                Requests.span(request.getRange(), Clocks.micros(clock)).widenedTo(1));
        Requests.members(fleet, request.getFilter())
                .forEach(member -> store.readSlowlog(member.id(), span, page::offer));
        return ListSlowlogResponse.newBuilder()
                .addAllEntries(page.items())
                .setNextPageToken(page.nextToken())
                .build();
    }
}
