package io.stallwatch.client;

import io.grpc.ChannelCredentials;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.Metadata;
import io.grpc.TlsChannelCredentials;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where an aggregator is, and how to be let in.
 *
 * <pre>{@code
 * ManagedChannel channel = Endpoint.parse("127.0.0.1:7390").open();
 * QueryServiceGrpc.newBlockingStub(channel).listInstances(ListInstancesRequest.getDefaultInstance());
 * }</pre>
 */
public final class Endpoint {
    public static final int DEFAULT_PORT = 7390;

    private static final int MAX_REPLY_BYTES = 64 << 20;
    private static final Pattern ADDRESS =
            Pattern.compile("(?:\\[([\\p{XDigit}:.]+)]|([\\w.-]{1,253}))(?::(\\d{1,5}))?");
    private static final Pattern TOKEN = Pattern.compile("[!-~]{1,1024}");

    private final String host;
    private final int port;
    private final @Nullable Tls tls;
    private final @Nullable String token;

    private record Tls(
            @Nullable Path authority,
            @Nullable Path certificate,
            @Nullable Path key) {}

    private Endpoint(String host, int port, @Nullable Tls tls, @Nullable String token) {
        this.host = host;
        this.port = port;
        this.tls = tls;
        this.token = token;
    }

    /**
     * Reads {@code HOST:PORT}, {@code [IPv6]:PORT} or a bare host, for plain text with no token.
     *
     * @throws IllegalArgumentException with a message for people
     */
    public static Endpoint parse(String address) {
        Matcher parts = ADDRESS.matcher(address.strip());
        if (!parts.matches()) {
            throw new IllegalArgumentException("expected HOST:PORT, such as 127.0.0.1:" + DEFAULT_PORT);
        }
        int port = parts.group(3) == null ? DEFAULT_PORT : Integer.parseInt(parts.group(3));
        if (port < 1 || port > 65_535) {
            throw new IllegalArgumentException("the port must be between 1 and 65535");
        }
        return new Endpoint(parts.group(1) == null ? parts.group(2) : parts.group(1), port, null, null);
    }

    /**
     * Uses TLS. The PEM files are read each time a channel is opened.
     *
     * @param authority the CA to trust, or null for the system's
     * @param certificate a client certificate, or null
     * @param key that certificate's private key, in PKCS #8
     */
    public Endpoint withTls(@Nullable Path authority, @Nullable Path certificate, @Nullable Path key) {
        if ((certificate == null) != (key == null)) {
            throw new IllegalArgumentException("a client certificate and its key go together; give both");
        }
        return new Endpoint(host, port, new Tls(authority, certificate, key), token);
    }

    /** Sends a bearer token with every call. */
    public Endpoint withToken(String token) {
        if (!TOKEN.matcher(token).matches()) {
            throw new IllegalArgumentException("a token is one word of at most 1024 printable ASCII characters");
        }
        return new Endpoint(host, port, tls, token);
    }

    public String host() {
        return host;
    }

    public int port() {
        return port;
    }

    public boolean usesTls() {
        return tls != null;
    }

    boolean hasClientCertificate() {
        return tls != null && tls.certificate() != null;
    }

    /**
     * Opens a channel, which connects on its first call.
     *
     * @throws IOException if a PEM file cannot be read or used
     */
    public ManagedChannel open() throws IOException {
        ManagedChannelBuilder<?> channel;
        try {
            channel = Grpc.newChannelBuilderForAddress(host, port, credentials());
        } catch (IllegalArgumentException e) {
            throw new IOException("a TLS file is not a PEM certificate or PKCS #8 key: " + e.getMessage(), e);
        }
        if (token != null) {
            Metadata headers = new Metadata();
            headers.put(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), "Bearer " + token);
            channel.intercept(MetadataUtils.newAttachHeadersInterceptor(headers));
        }
        // Keepalive is what ends a half-open connection. It sends nothing while replies flow.
        return channel.keepAliveTime(15, TimeUnit.SECONDS)
                .keepAliveTimeout(10, TimeUnit.SECONDS)
                .maxInboundMessageSize(MAX_REPLY_BYTES)
                .disableServiceConfigLookUp()
                .disableRetry()
                .directExecutor()
                .build();
    }

    /** Says in one line why a call failed, and what to do about it. */
    public String explain(Throwable failure) {
        return CallFailure.explain(this, token != null, failure);
    }

    /** The address alone; never the token. */
    @Override
    public String toString() {
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    }

    private ChannelCredentials credentials() throws IOException {
        if (tls == null) {
            return InsecureChannelCredentials.create();
        }
        TlsChannelCredentials.Builder credentials = TlsChannelCredentials.newBuilder();
        if (tls.authority() != null) {
            credentials.trustManager(tls.authority().toFile());
        }
        if (tls.certificate() != null && tls.key() != null) {
            credentials.keyManager(tls.certificate().toFile(), tls.key().toFile());
        }
        return credentials.build();
    }
}
