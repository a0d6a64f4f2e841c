package io.stallwatch.aggregator.web;

import io.grpc.Status;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.RoutingContext;
import java.util.Locale;

/** Refuses an HTTP request with {@code {"code": "not_found", "message": "..."}}. */
public final class JsonErrors {
    private JsonErrors() {}

    public static void send(RoutingContext web, Status status) {
        int httpStatus = switch (status.getCode()) {
            case INVALID_ARGUMENT, FAILED_PRECONDITION, OUT_OF_RANGE -> 400;
            case UNAUTHENTICATED -> 401;
            case PERMISSION_DENIED -> 403;
            case NOT_FOUND, UNIMPLEMENTED -> 404;
            case ALREADY_EXISTS, ABORTED -> 409;
            case RESOURCE_EXHAUSTED -> 429;
            case UNAVAILABLE -> 503;
            case DEADLINE_EXCEEDED -> 504;
            default -> 500;
        };
        send(web, httpStatus, status);
    }

    /** For a fault that HTTP names more exactly than gRPC. */
    static void send(RoutingContext web, int httpStatus, Status status) {
        if (!web.response().headWritten()) {
            JsonObject error = new JsonObject()
                    .put("code", status.getCode().name().toLowerCase(Locale.ROOT))
                    .put("message", status.getDescription());
            web.response()
                    .setStatusCode(httpStatus)
                    .putHeader("content-type", "application/json")
                    .putHeader("x-content-type-options", "nosniff")
                    .end(error.encode() + '\n');
        }
    }
}
