package io.stallwatch.aggregator.web;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.vertx.core.Handler;
import io.vertx.core.buffer.Buffer;
import io.vertx.ext.web.RoutingContext;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;

/** The JSON form of one gRPC call. */
record JsonCall(MethodDescriptor<?, ?> method, Handler<RoutingContext> handler) {
    /** Empty lists and zeros are printed, so that a script need not tell them from absent ones. */
    private static final JsonFormat.Printer PRINTER =
            JsonFormat.printer().alwaysPrintFieldsWithNoPresence().omittingInsignificantWhitespace();

    static <Q extends Message, R extends Message> JsonCall unary(
            Calls calls, MethodDescriptor<Q, R> method, ExecutorService pool, Function<Q, R> answer) {
        return new JsonCall(method, web -> {
            JsonRequest request = JsonRequest.of(web);
            AtomicBoolean gone = new AtomicBoolean();
            web.addEndHandler(unused -> gone.set(true));
            Calls.run(pool, () -> gone.get() ? Buffer.buffer() : print(answer.apply(request.parse(method))))
                    .onSuccess(json -> web.response()
                            .putHeader("content-type", "application/json")
                            .end(json))
                    .onFailure(problem -> JsonErrors.send(web, calls.statusOf(method.getFullMethodName(), problem)));
        });
    }

    static <Q extends Message, R extends Message> JsonCall watch(
            Calls calls, MethodDescriptor<Q, R> method, Calls.Source<Q, R> source) {
        return new JsonCall(method, web -> {
            try {
                Watcher.overHttp(web, source, JsonRequest.of(web).parse(method));
            } catch (RuntimeException e) {
                JsonErrors.send(web, calls.statusOf(method.getFullMethodName(), e));
            }
        });
    }

    /** One line. */
    static Buffer print(Message message) {
        try {
            return Buffer.buffer(PRINTER.print(message)).appendString("\n");
        } catch (InvalidProtocolBufferException e) {
            throw Status.INTERNAL.withDescription(e.getMessage()).asRuntimeException();
        }
    }

    /** Whether GET may call it. Any link can cause a GET, so only the verbs that change nothing are let through. */
    boolean onlyReads() {
        return method.getFullMethodName()
                .matches(".*/(List|Get|Read|Rank|Watch|Diagnose|Compare|Summarize)([A-Z]\\w*)?");
    }
}
