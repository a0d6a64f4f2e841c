package io.stallwatch.aggregator.web;

import io.stallwatch.aggregator.security.Guard;
import io.stallwatch.aggregator.security.SecuritySettings;
import io.stallwatch.aggregator.security.Tls;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.net.SocketAddress;
import io.vertx.ext.web.Router;
import io.vertx.grpc.server.GrpcProtocol;
import io.vertx.grpc.server.GrpcServerOptions;
import io.vertx.grpcio.server.GrpcIoServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.logging.Level;
import java.util.logging.Logger;

/** The one port, which serves gRPC and plain HTTP. */
public final class Port implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(Port.class.getName());

    /** Ends connections that carry nothing at all. Streams that may be quiet for longer send pings. */
    private static final int IDLE_SECONDS = 600;

    private final Vertx vertx;
    private final HttpServer server;
    private final Tls tls;
    private final Guard guard;

    private Port(Vertx vertx, HttpServer server, Tls tls, Guard guard) {
        this.vertx = vertx;
        this.server = server;
        this.tls = tls;
        this.guard = guard;
    }

    /**
     * Listens, and serves the calls that have been added.
     *
     * @param failure why the aggregator is not ready, if it is not
     * @param routes adds further HTTP routes
     */
    public static Port open(
            String host,
            int number,
            SecuritySettings security,
            Calls calls,
            Supplier<Optional<String>> failure,
            Consumer<Router> routes)
            throws IOException {
        InetAddress bound = InetAddress.getByName(host);
        SocketAddress address = SocketAddress.inetSocketAddress(new InetSocketAddress(bound, number));
        Guard guard = new Guard(host, bound.isLoopbackAddress(), security);
        Tls tls = new Tls(security);
        HttpServerOptions options = tls.configure(new HttpServerOptions()
                .setIdleTimeout(IDLE_SECONDS)
                .setTcpKeepAlive(true)
                .setAcceptBacklog(4096));
        Vertx vertx = Vertx.vertx(new VertxOptions()
                .setEventLoopPoolSize(1)
                .setWarningExceptionTime(Long.MAX_VALUE)
                .setFileSystemOptions(
                        new FileSystemOptions().setFileCachingEnabled(false).setClassPathResolvingEnabled(false)));
        Router router = Router.router(vertx);
        router.route().order(Integer.MIN_VALUE).handler(web -> Gate.route(guard, web));
        new Health(calls, failure).serve(router);
        JsonApi.serve(router, calls);
        routes.accept(router);
        Reflection.serve(calls);
        GrpcIoServer grpc = GrpcIoServer.server(vertx, grpcOptions());
        calls.bind(grpc);
        HttpServer server = vertx.createHttpServer(options)
                .exceptionHandler(tls::onFailure)
                .connectionHandler(connection -> guard.onConnection(
                        connection.exceptionHandler(problem -> LOG.log(Level.FINE, "A connection failed", problem))))
                .requestHandler(request -> {
                    if (isGrpc(request)) {
                        Gate.call(guard, request, grpc);
                    } else {
                        router.handle(request);
                    }
                });
        vertx.setPeriodic(TimeUnit.DAYS.toMillis(1), unused -> tls.checkExpiry());
        try {
            server.listen(address).toCompletionStage().toCompletableFuture().get();
            return new Port(vertx, server, tls, guard);
        } catch (ExecutionException | InterruptedException e) {
            vertx.close().await();
            throw e.getCause() instanceof IOException problem ? problem : new IOException(e);
        }
    }

    public int number() {
        return server.actualPort();
    }

    /** Takes new certificates and tokens. Throws IllegalArgumentException if they would turn TLS on or off. */
    public void reload(SecuritySettings security) {
        tls.reload(server, security);
        guard.reload(security);
    }

    @Override
    public void close() {
        vertx.close().await();
    }

    /** gRPC-Web stays off: it would let any web page call a port on loopback. */
    private static GrpcServerOptions grpcOptions() {
        GrpcServerOptions options = new GrpcServerOptions().setMaxMessageSize(Calls.MAX_MESSAGE_BYTES);
        for (GrpcProtocol protocol : GrpcProtocol.values()) {
            if (protocol != GrpcProtocol.HTTP_2) {
                options.removeEnabledProtocol(protocol);
            }
        }
        return options;
    }

    private static boolean isGrpc(HttpServerRequest request) {
        String type = request.getHeader("content-type");
        return type != null && type.startsWith("application/grpc");
    }
}
