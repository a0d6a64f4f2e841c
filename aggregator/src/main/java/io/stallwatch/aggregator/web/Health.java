package io.stallwatch.aggregator.web;

import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.stallwatch.v1.IngestServiceGrpc;
import io.vertx.core.Vertx;
import io.vertx.ext.web.Router;
import io.vertx.grpc.common.GrpcStatus;
import io.vertx.grpc.server.GrpcServerRequest;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;

/** The standard gRPC health service, /healthz and /readyz. The aggregator is ready while it can store batches. */
final class Health {
    private static final long WATCH_MILLIS = 500;

    private final Calls calls;
    private final Supplier<Optional<String>> failure;

    Health(Calls calls, Supplier<Optional<String>> failure) {
        this.calls = calls;
        this.failure = failure;
    }

    void serve(Router router) {
        calls.stream(HealthGrpc.getCheckMethod(), call -> call.last().onSuccess(request -> check(call, request)));
        calls.stream(HealthGrpc.getWatchMethod(), call -> call.last().onSuccess(request -> watch(call, request)));
        router.get("/healthz")
                .handler(web -> web.response()
                        .putHeader("content-type", "text/plain; charset=utf-8")
                        .end("alive\n"));
        router.get("/readyz").handler(web -> {
            Optional<String> reason = failure.get();
            web.response()
                    .setStatusCode(reason.isEmpty() ? 200 : 503)
                    .putHeader("content-type", "text/plain; charset=utf-8")
                    .end(reason.isEmpty() ? "ready\n" : "not ready: batches cannot be stored; see the log\n");
        });
    }

    private void check(GrpcServerRequest<HealthCheckRequest, HealthCheckResponse> call, HealthCheckRequest request) {
        HealthCheckResponse response = statusOf(request.getService());
        if (response.getStatus() == ServingStatus.SERVICE_UNKNOWN) {
            Calls.end(call, GrpcStatus.NOT_FOUND, "service: there is no such service");
        } else {
            call.response().end(response);
        }
    }

    private void watch(GrpcServerRequest<HealthCheckRequest, HealthCheckResponse> call, HealthCheckRequest request) {
        Vertx vertx = Vertx.currentContext().owner();
        AtomicReference<HealthCheckResponse> sent = new AtomicReference<>();
        long timer = vertx.setPeriodic(0, WATCH_MILLIS, unused -> {
            HealthCheckResponse response = statusOf(request.getService());
            if (!response.equals(sent.getAndSet(response))) {
                call.response().write(response);
            }
        });
        Calls.onGone(call, () -> vertx.cancelTimer(timer));
    }

    private HealthCheckResponse statusOf(String service) {
        ServingStatus status = ServingStatus.SERVING;
        if (service.isEmpty() || service.equals(IngestServiceGrpc.SERVICE_NAME)) {
            status = failure.get().isEmpty() ? status : ServingStatus.NOT_SERVING;
        } else if (calls.methods().stream().noneMatch(method -> service.equals(method.getServiceName()))) {
            status = ServingStatus.SERVICE_UNKNOWN;
        }
        return HealthCheckResponse.newBuilder().setStatus(status).build();
    }
}
