package io.stallwatch.aggregator.query;

import io.stallwatch.aggregator.fleet.Fleet;
import io.stallwatch.aggregator.fleet.Member;
import io.stallwatch.aggregator.store.Store;
import io.stallwatch.aggregator.store.TimeSpan;
import io.stallwatch.aggregator.work.Clocks;
import io.stallwatch.v1.MetricDescriptor;
import io.stallwatch.v1.RankInstancesRequest;
import io.stallwatch.v1.RankInstancesResponse;
import io.stallwatch.v1.RankedInstance;
import java.time.Clock;
import java.util.Comparator;
import java.util.List;

/** Answers RankInstances. */
final class Ranking {
    private static final int MAX_LIMIT = 1_000;

    private final Store store;
    private final Fleet fleet;
    private final Clock clock;

    Ranking(Store store, Fleet fleet, Clock clock) {
        this.store = store;
        this.fleet = fleet;
        this.clock = clock;
    }

    RankInstancesResponse rank(RankInstancesRequest request) {
        MetricDescriptor metric = SeriesQueries.metric(store, request.getMetric());
        long limit = Requests.notNegative("limit", request.getLimit()) == 0 ? 10 : request.getLimit();
        List<Member> members = Requests.members(fleet, request.getFilter());
        TimeSpan span =
                Examination.spanOfMetrics(Requests.span(request.getRange(), Clocks.micros(clock)), members.size());
        return RankInstancesResponse.newBuilder()
                .setMetric(metric)
                .addAllInstances(members.parallelStream()
                        .flatMap(member -> MetricValues.over(store, member.series(), metric, span).stream()
                                .mapToObj(value -> RankedInstance.newBuilder()
                                        .setInstance(member.id())
                                        .setValue(value)
                                        .build()))
                        .sorted(Comparator.comparingDouble(RankedInstance::getValue)
                                .reversed())
                        .limit(Math.min(limit, MAX_LIMIT))
                        .toList())
                .build();
    }
}
