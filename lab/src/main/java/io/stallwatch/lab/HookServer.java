package io.stallwatch.lab;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;

/** A receiver of alerts on loopback, which keeps what it is sent. */
public final class HookServer implements AutoCloseable {
    private final List<Post> posts = new CopyOnWriteArrayList<>();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final HttpServer server;

    /** One request. The names of its headers are in lower case. */
    public record Post(Instant time, Map<String, List<String>> headers, String body) {}

    /** Answers a request. */
    public interface Behaviour {
        void answer(Post post, HttpExchange exchange) throws IOException;
    }

    /** Takes everything. */
    public HookServer() {
        this(0, (post, exchange) -> reply(exchange, 200, "ok"));
    }

    /** On a free port if {@code port} is 0. */
    public HookServer(int port, Behaviour behaviour) {
        try {
            server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.setExecutor(threads);
        server.createContext("/", exchange -> {
            Post post = new Post(
                    Instant.now(),
                    exchange.getRequestHeaders().entrySet().stream()
                            .collect(Collectors.toMap(
                                    header -> header.getKey().toLowerCase(Locale.ROOT), Map.Entry::getValue)),
                    new String(exchange.getRequestBody().readAllBytes(), UTF_8));
            posts.add(post);
            behaviour.answer(post, exchange);
        });
        server.start();
    }

    public static void reply(HttpExchange exchange, int status, String body) throws IOException {
        try (exchange) {
            exchange.sendResponseHeaders(status, 0);
            exchange.getResponseBody().write(body.getBytes(UTF_8));
        }
    }

    /** Its path stands for the token that real receivers have there. */
    public URI url() {
        return URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/hooks/s3cr3t");
    }

    public List<Post> posts() {
        return List.copyOf(posts);
    }

    /** Waits for the request of this number, counted from 0. */
    public Post await(int index) {
        Waiting.until("request " + index + " at the receiver", Duration.ofMinutes(1), () -> posts.size() > index);
        return posts.get(index);
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }
}
