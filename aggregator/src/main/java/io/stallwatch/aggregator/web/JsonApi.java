package io.stallwatch.aggregator.web;

import io.grpc.Status;
import io.vertx.core.http.HttpMethod;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import io.vertx.ext.web.handler.BodyHandler;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** Serves each unary call and watch as JSON, at the path that gRPC has for it. */
final class JsonApi {
    private static final String PATHS = "/stallwatch\\..*";

    private final Map<String, JsonCall> byPath = new TreeMap<>();

    private JsonApi() {}

    static void serve(Router router, Calls calls) {
        JsonApi api = new JsonApi();
        calls.jsonCalls().forEach(call -> api.byPath.put('/' + call.method().getFullMethodName(), call));
        router.routeWithRegex(PATHS).handler(api::admit).failureHandler(JsonApi::refuseUnreadable);
        router.postWithRegex(PATHS).handler(BodyHandler.create(false).setBodyLimit(Calls.MAX_MESSAGE_BYTES));
        api.byPath.forEach((path, call) -> router.route(path).handler(call.handler()));
    }

    /** The raw path must be the call's, so that no other spelling reaches a call past a check of the path. */
    private void admit(RoutingContext web) {
        web.response().putHeader("cache-control", "no-store").putHeader("x-content-type-options", "nosniff");
        // The dashboard sets its clock by this.
        web.response()
                .putHeader("date", DateTimeFormatter.RFC_1123_DATE_TIME.format(ZonedDateTime.now(ZoneOffset.UTC)));
        JsonCall call = byPath.get(web.request().path());
        HttpMethod verb = web.request().method();
        if (call == null) {
            JsonErrors.send(
                    web,
                    Status.UNIMPLEMENTED.withDescription(
                            "there is no such call in JSON; there are " + String.join(", ", byPath.keySet())));
        } else if (!verb.equals(HttpMethod.POST) && !(verb.equals(HttpMethod.GET) && call.onlyReads())) {
            String allowed = call.onlyReads() ? "GET, POST" : "POST";
            web.response().putHeader("allow", allowed);
            JsonErrors.send(web, 405, Status.UNIMPLEMENTED.withDescription("this call takes " + allowed));
        } else if (verb.equals(HttpMethod.POST) && !isJson(web)) {
            // A page from elsewhere can post any other type without the browser asking first.
            JsonErrors.send(
                    web,
                    415,
                    Status.INVALID_ARGUMENT.withDescription(
                            "a POST needs the header \"Content-Type: application/json\"; curl --json sets it"));
        } else {
            web.next();
        }
    }

    private static boolean isJson(RoutingContext web) {
        return Objects.requireNonNullElse(web.request().getHeader("content-type"), "")
                .matches("(?i)application/json\\s*(;.*)?");
    }

    private static void refuseUnreadable(RoutingContext web) {
        if (web.statusCode() == 413) {
            JsonErrors.send(
                    web,
                    413,
                    Status.RESOURCE_EXHAUSTED.withDescription(
                            "the body is over the limit of " + Calls.MAX_MESSAGE_BYTES + " bytes"));
        } else {
            JsonErrors.send(web, Status.INVALID_ARGUMENT.withDescription("the request cannot be read"));
        }
    }
}
