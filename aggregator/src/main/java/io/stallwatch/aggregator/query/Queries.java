package io.stallwatch.aggregator.query;

import io.stallwatch.aggregator.fleet.Fleet;
import io.stallwatch.aggregator.ingest.StallFeed;
import io.stallwatch.aggregator.store.Store;
import io.stallwatch.aggregator.web.Calls;
import io.stallwatch.v1.QueryServiceGrpc;
import java.time.Clock;

/** The calls of QueryService, and who answers each. */
public final class Queries {
    private Queries() {}

    public static void serve(Calls calls, Store store, Fleet fleet, StallFeed feed, Clock clock) {
        SeriesQueries series = new SeriesQueries(store, fleet, clock);
        StallQueries stalls = new StallQueries(store, fleet, clock);
        calls.quick(QueryServiceGrpc.getListInstancesMethod(), new InstanceQueries(fleet)::list);
        calls.quick(QueryServiceGrpc.getListMetricsMethod(), series::listMetrics);
        calls.quick(QueryServiceGrpc.getReadSeriesMethod(), series::read);
        calls.scan(QueryServiceGrpc.getRankInstancesMethod(), new Ranking(store, fleet, clock)::rank);
        calls.quick(QueryServiceGrpc.getListStallsMethod(), stalls::list);
        calls.quick(QueryServiceGrpc.getGetStallMethod(), stalls::get);
        calls.watch(QueryServiceGrpc.getWatchStallsMethod(), new StallWatchers(fleet, feed)::subscribe);
        calls.scan(QueryServiceGrpc.getReadHeatMapMethod(), new HeatMap(store, fleet, clock)::read);
        calls.scan(QueryServiceGrpc.getExplainMethod(), Pastes::explain);
        calls.scan(QueryServiceGrpc.getDiagnoseMethod(), new Examination(store, fleet, clock)::diagnose);
        calls.scan(QueryServiceGrpc.getCompareMethod(), new CompareQueries(store, fleet, clock)::compare);
        SlowlogQueries slowlog = new SlowlogQueries(store, fleet, clock);
        calls.scan(QueryServiceGrpc.getSummarizeSlowlogMethod(), slowlog::summarize);
        calls.scan(QueryServiceGrpc.getListSlowlogMethod(), slowlog::list);
        LatencyQueries latency = new LatencyQueries(store, fleet, clock);
        calls.scan(QueryServiceGrpc.getSummarizeLatencyMethod(), latency::summarize);
        calls.scan(QueryServiceGrpc.getListLatencyEventsMethod(), latency::list);
        calls.quick(QueryServiceGrpc.getResetLatencyMethod(), latency::reset);
    }
}
