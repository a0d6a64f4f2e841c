package io.stallwatch.aggregator.web;

import io.grpc.Status;
import io.vertx.core.buffer.Buffer;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Serves the dashboard's files, which hold no data, from the class path. */
public final class Dashboard {
    /** Only our own files run or load, and with Trusted Types the browser refuses to turn any string into markup. */
    private static final String POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
            + " connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
            + " require-trusted-types-for 'script'";

    /** The version is that of the WebJar in the root pom.xml. */
    private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";

    private static final Map<String, String> LIBRARY_FILES =
            Map.of("uplot.js", UPLOT + "uPlot.esm.js", "uplot.css", UPLOT + "uPlot.min.css");
    private static final Map<String, String> TYPES =
            Map.of("html", "text/html", "js", "text/javascript", "css", "text/css", "svg", "image/svg+xml");

    private final Map<String, Asset> found = new ConcurrentHashMap<>();

    private record Asset(Buffer content, String tag) {}

    private Dashboard() {}

    public static void serve(Router router) {
        Dashboard dashboard = new Dashboard();
        router.get("/").handler(web -> dashboard.send(web, "index.html"));
        router.getWithRegex("/assets/(?<name>[a-z-]{1,40}\\.(?:js|css|svg))")
                .handler(web -> dashboard.send(web, web.pathParam("name")));
    }

    private void send(RoutingContext web, String name) {
        Optional<Asset> asset = Optional.ofNullable(found.computeIfAbsent(name, Dashboard::load));
        if (asset.isEmpty()) {
            JsonErrors.send(web, Status.NOT_FOUND.withDescription("the dashboard has no such file"));
            return;
        }
        web.response()
                .putHeader("content-type", TYPES.get(name.substring(name.indexOf('.') + 1)) + "; charset=utf-8")
                .putHeader("content-security-policy", POLICY)
                .putHeader("x-content-type-options", "nosniff")
                .putHeader("referrer-policy", "no-referrer")
                .putHeader("cache-control", "no-cache")
                .putHeader("etag", asset.get().tag());
        if (asset.get().tag().equals(web.request().getHeader("if-none-match"))) {
            web.response().setStatusCode(304).end();
        } else {
            web.response().end(asset.get().content());
        }
    }

    private static @Nullable Asset load(String name) {
        try (InputStream in =
                Dashboard.class.getResourceAsStream(LIBRARY_FILES.getOrDefault(name, "/dashboard/" + name))) {
            if (in == null) {
                return null;
            }
            byte[] bytes = in.readAllBytes();
            return new Asset(Buffer.buffer(bytes), "\"" + bytes.length + '.' + Arrays.hashCode(bytes) + '"');
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
