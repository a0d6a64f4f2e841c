package io.stallwatch.aggregator.query;

import io.grpc.Status;
import io.stallwatch.aggregator.fleet.Fleet;
import io.stallwatch.aggregator.ingest.StallFeed;
import io.stallwatch.v1.Stall;
import io.stallwatch.v1.WatchStallsRequest;
import io.stallwatch.v1.WatchStallsResponse;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Answers WatchStalls. */
final class StallWatchers {
    private static final int MAX_WATCHERS = 256;

    private final Fleet fleet;
    private final StallFeed feed;
    private final Semaphore places = new Semaphore(MAX_WATCHERS);

    StallWatchers(Fleet fleet, StallFeed feed) {
        this.fleet = fleet;
        this.feed = feed;
    }

    /** What it returns must be run once. */
    Runnable subscribe(WatchStallsRequest request, Consumer<WatchStallsResponse> listener) {
        Predicate<Stall> selected = StallQueries.selector(
                fleet,
                Requests.checked(fleet, request.getFilter()),
                request.getMinDurationMicros(),
                request.getCausesList());
        if (!places.tryAcquire()) {
            throw Status.RESOURCE_EXHAUSTED
                    .withDescription("the limit of " + MAX_WATCHERS + " watchers is reached")
                    .asRuntimeException();
        }
        Runnable unsubscribe = feed.subscribe(stall -> {
            if (selected.test(stall)) {
                listener.accept(WatchStallsResponse.newBuilder().setStall(stall).build());
            }
        });
        return () -> {
            unsubscribe.run();
            places.release();
        };
    }
}
