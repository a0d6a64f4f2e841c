package io.stallwatch.cli.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.Struct;
import com.google.protobuf.Value;
import com.google.protobuf.util.JsonFormat;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.stallwatch.v1.Stall;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** A webhook receiver on loopback that remembers the latest firing alert of each instance and cause. */
final class WebhookInbox implements AutoCloseable {
    private static final int MAX_BODY_BYTES = 1 << 20;

    private final Map<String, String> alerts = new ConcurrentHashMap<>();
    private final HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);

    WebhookInbox() throws IOException {
        server.createContext("/", this::receive);
        server.start();
    }

    String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort() + "/alerts";
    }

    /** The alert's status and labels in one line. */
    Optional<String> alertFor(Stall stall) {
        return Optional.ofNullable(alerts.get(stall.getInstance() + " " + stall.getCause()));
    }

    @Override
    public void close() {
        server.stop(0);
    }

    private void receive(HttpExchange exchange) throws IOException {
        try (exchange) {
            Struct.Builder body = Struct.newBuilder();
            JsonFormat.parser().merge(new String(exchange.getRequestBody().readNBytes(MAX_BODY_BYTES), UTF_8), body);
            for (Value alert : field(body.build(), "alerts").getListValue().getValuesList()) {
                Struct labels = field(alert.getStructValue(), "labels").getStructValue();
                if (text(alert.getStructValue(), "status").equals("firing")) {
                    alerts.put(
                            text(labels, "instance") + " " + text(labels, "cause"),
                            "firing %s, severity=%s, cause=%s"
                                    .formatted(
                                            text(labels, "alertname"),
                                            text(labels, "severity"),
                                            text(labels, "cause")));
                }
            }
            exchange.sendResponseHeaders(204, -1);
        }
    }

    private static Value field(Struct object, String name) {
        return object.getFieldsOrDefault(name, Value.getDefaultInstance());
    }

    private static String text(Struct object, String name) {
        return field(object, name).getStringValue();
    }
}
