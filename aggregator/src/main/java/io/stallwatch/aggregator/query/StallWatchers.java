package io.stallwatch.aggregator.query;

import io.stallwatch.aggregator.fleet.Fleet;
import io.stallwatch.aggregator.ingest.StallFeed;
import io.stallwatch.aggregator.web.Calls;
import io.stallwatch.v1.Stall;
import io.stallwatch.v1.WatchStallsRequest;
import io.stallwatch.v1.WatchStallsResponse;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.grpc.common.GrpcStatus;
import io.vertx.grpc.server.GrpcServerRequest;
import java.util.function.Predicate;

/** Answers WatchStalls. A watcher that falls behind is told so and dropped: it never holds up ingest. */
final class StallWatchers {
    private static final int MAX_WATCHERS = 256;
    private static final int MAX_UNSENT = 10_000;
    private static final long PING_MILLIS = 60_000;

    private final Calls calls;
    private final Fleet fleet;
    private final StallFeed feed;

    StallWatchers(Calls calls, Fleet fleet, StallFeed feed) {
        this.calls = calls;
        this.fleet = fleet;
        this.feed = feed;
    }

    void watch(GrpcServerRequest<WatchStallsRequest, WatchStallsResponse> call) {
        call.last().onSuccess(request -> {
            if (feed.listenerCount() > MAX_WATCHERS) {
                Calls.end(call, GrpcStatus.RESOURCE_EXHAUSTED, "the limit of " + MAX_WATCHERS + " watchers is reached");
                return;
            }
            try {
                new Watcher(call)
                        .start(StallQueries.selector(
                                fleet,
                                Requests.checked(fleet, request.getFilter()),
                                request.getMinDurationMicros(),
                                request.getCausesList()));
            } catch (RuntimeException e) {
                calls.fail(call, e);
            }
        });
    }

    /** One call, on its event loop. */
    private final class Watcher {
        private final GrpcServerRequest<WatchStallsRequest, WatchStallsResponse> call;
        private final Context context = Vertx.currentContext();
        private Runnable unsubscribe = () -> {};
        private long pingTimer;
        private int unsent;
        private boolean stopped;

        Watcher(GrpcServerRequest<WatchStallsRequest, WatchStallsResponse> call) {
            this.call = call;
        }

        void start(Predicate<Stall> selected) {
            unsubscribe = feed.subscribe(stall -> {
                if (selected.test(stall)) {
                    Calls.onLoop(context, () -> send(stall));
                }
            });
            // Pings keep a quiet stream open, and make TCP notice a peer that has vanished.
            pingTimer = context.owner()
                    .setPeriodic(PING_MILLIS, unused -> call.connection().ping(Buffer.buffer(new byte[8])));
            Calls.onGone(call, this::stop);
            // The headers tell the client that it will miss nothing from now on.
            call.response().writeHead();
        }

        private void send(Stall stall) {
            if (stopped) {
                return;
            }
            if (++unsent > MAX_UNSENT) {
                stop();
                Calls.end(call, GrpcStatus.RESOURCE_EXHAUSTED, "the watcher is " + MAX_UNSENT + " stalls behind");
            } else {
                call.response()
                        .write(WatchStallsResponse.newBuilder().setStall(stall).build())
                        .onComplete(unused -> unsent--);
            }
        }

        private void stop() {
            stopped = true;
            unsubscribe.run();
            context.owner().cancelTimer(pingTimer);
        }
    }
}
