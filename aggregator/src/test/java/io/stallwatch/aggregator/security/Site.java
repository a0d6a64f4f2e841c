package io.stallwatch.aggregator.security;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthGrpc;
import io.stallwatch.aggregator.Aggregator;
import io.stallwatch.aggregator.AggregatorSettings;
import io.stallwatch.client.Endpoint;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** A real aggregator, clients of it, and what its guard logs. Each role's token is the role's name. */
final class Site implements AutoCloseable {
    static final String INGEST = "/stallwatch.v1.IngestService/Ingest";
    static final String LIST = "/stallwatch.v1.QueryService/ListInstances";

    private static final Logger LOG = Logger.getLogger(Guard.class.getPackageName());

    final List<String> log = new CopyOnWriteArrayList<>();

    private final AggregatorSettings settings;
    private final Aggregator aggregator;
    private final List<ManagedChannel> channels = new ArrayList<>();
    private final Handler listener = new Handler() {
        @Override
        public void publish(LogRecord line) {
            log.add(line.getMessage());
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
    };

    Site(Path directory, SecuritySettings security) throws IOException {
        LOG.addHandler(listener);
        settings = AggregatorSettings.onLoopback(directory.resolve("data"));
        aggregator = Aggregator.start(settings.withSecurity(security));
    }

    static SecuritySettings withTokens(Role... roles) {
        StringBuilder file = new StringBuilder();
        for (Role role : roles) {
            file.append(Tokens.line(role, role.word(), "test"));
        }
        return new SecuritySettings(
                Optional.empty(), Optional.of(Tokens.parse(file.toString())), List.of(), Map.of(), List.of());
    }

    void reload(SecuritySettings security) {
        aggregator.reload(settings.withSecurity(security));
    }

    Endpoint endpoint() {
        return Endpoint.parse(aggregator.address());
    }

    ManagedChannel open(Endpoint endpoint) throws IOException {
        channels.add(endpoint.open());
        return channels.get(channels.size() - 1);
    }

    /** A call of any kind, which has been sent one empty message. */
    static final class Call extends ClientCall.Listener<Object> {
        final CompletableFuture<Status> first = new CompletableFuture<>();
        final CompletableFuture<Status> ended = new CompletableFuture<>();
        final ClientCall<HealthCheckRequest, Object> call;

        Call(ManagedChannel channel, String path) {
            var any = HealthGrpc.getCheckMethod();
            call = channel.newCall(
                    any.toBuilder(any.getRequestMarshaller(), new Unread())
                            .setFullMethodName(path.substring(1))
                            .setType(MethodDescriptor.MethodType.BIDI_STREAMING)
                            .build(),
                    CallOptions.DEFAULT);
            call.start(this, new Metadata());
            call.request(Integer.MAX_VALUE);
            call.sendMessage(HealthCheckRequest.getDefaultInstance());
        }

        @Override
        public void onHeaders(Metadata headers) {
            first.complete(Status.OK);
        }

        @Override
        public void onClose(Status status, Metadata trailers) {
            first.complete(status);
            ended.complete(status);
        }

        /** OK as soon as an answer begins. */
        Status answer() {
            return first.orTimeout(30, TimeUnit.SECONDS).join();
        }
    }

    private static final class Unread implements MethodDescriptor.Marshaller<Object> {
        @Override
        public InputStream stream(Object value) {
            throw new UnsupportedOperationException();
        }

        @Override
        public Object parse(InputStream message) {
            return message;
        }
    }

    static Status ask(ManagedChannel channel, String path) {
        Call call = new Call(channel, path);
        call.call.halfClose();
        Status status = call.answer();
        call.call.cancel("answered", null);
        return status;
    }

    /** The status of a plain HTTP request with an empty JSON body, sent exactly as given. */
    int http(String method, String path, String... headers) throws IOException {
        List<String> lines = new ArrayList<>(List.of(headers));
        if (lines.stream().noneMatch(line -> line.startsWith("Host:"))) {
            lines.add("Host: " + aggregator.address());
        }
        try (Socket socket = new Socket("127.0.0.1", aggregator.port())) {
            socket.setSoTimeout(30_000);
            socket.getOutputStream()
                    .write((method + ' ' + path + " HTTP/1.1\r\n" + String.join("\r\n", lines)
                                    + "\r\nContent-Type: application/json\r\nContent-Length: 2\r\n\r\n{}")
                            .getBytes(US_ASCII));
            String status = new BufferedReader(new InputStreamReader(socket.getInputStream(), US_ASCII)).readLine();
            return Integer.parseInt(status.substring(9, 12));
        }
    }

    @Override
    public void close() {
        channels.forEach(ManagedChannel::shutdownNow);
        aggregator.close();
        LOG.removeHandler(listener);
    }
}
