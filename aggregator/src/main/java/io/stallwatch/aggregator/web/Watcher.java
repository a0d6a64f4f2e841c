package io.stallwatch.aggregator.web;

import com.google.protobuf.Message;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.RoutingContext;
import io.vertx.grpc.common.GrpcStatus;
import io.vertx.grpc.server.GrpcServerRequest;
import java.util.function.Function;

/** One client of a stream of news, on its event loop. One that falls behind is dropped: it never holds up the source. */
final class Watcher<R> {
    private static final int MAX_UNSENT = 10_000;

    /** Signs of life keep a quiet stream open, and make TCP notice a peer that has vanished. */
    private static final long SIGN_OF_LIFE_MILLIS = 60_000;

    private final Context context = Vertx.currentContext();
    private final Function<R, Future<Void>> write;
    private final Runnable drop;
    private Runnable unsubscribe = () -> {};
    private long timer;
    private int unsent;
    private boolean stopped;

    private Watcher(Function<R, Future<Void>> write, Runnable drop) {
        this.write = write;
        this.drop = drop;
    }

    static <Q, R> void overGrpc(GrpcServerRequest<Q, R> call, Calls.Source<Q, R> source, Q request) {
        Watcher<R> watcher = new Watcher<>(
                call.response()::write,
                () -> Calls.end(
                        call, GrpcStatus.RESOURCE_EXHAUSTED, "the watcher is " + MAX_UNSENT + " messages behind"));
        watcher.start(source, request, () -> call.connection().ping(Buffer.buffer(new byte[8])));
        Calls.onGone(call, watcher::stop);
        // The headers tell the client that it will miss nothing from now on.
        call.response().writeHead();
    }

    /** Writes a line of JSON for each message, and blank lines as signs of life. */
    static <Q, R extends Message> void overHttp(RoutingContext web, Calls.Source<Q, R> source, Q request) {
        HttpServerResponse response = web.response();
        Watcher<R> watcher = new Watcher<>(message -> response.write(JsonCall.print(message)), response::reset);
        watcher.start(source, request, () -> response.write("\n"));
        web.addEndHandler(unused -> watcher.stop());
        response.setChunked(true)
                .putHeader("content-type", "application/x-ndjson")
                .writeHead();
    }

    private <Q> void start(Calls.Source<Q, R> source, Q request, Runnable signOfLife) {
        unsubscribe = source.subscribe(request, message -> Calls.onLoop(context, () -> send(message)));
        timer = context.owner().setPeriodic(SIGN_OF_LIFE_MILLIS, unused -> signOfLife.run());
    }

    private void send(R message) {
        if (stopped) {
            return;
        }
        if (++unsent > MAX_UNSENT) {
            stop();
            drop.run();
        } else {
            write.apply(message).onComplete(unused -> unsent--);
        }
    }

    private void stop() {
        if (!stopped) {
            stopped = true;
            unsubscribe.run();
            context.owner().cancelTimer(timer);
        }
    }
}
