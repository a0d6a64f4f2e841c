package io.stallwatch.probe.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stallwatch.vocabulary.UserText;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.logging.Level;
import java.util.logging.Logger;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.CommandArguments;
import redis.clients.jedis.Protocol;
import redis.clients.jedis.PushConsumerChain;
import redis.clients.jedis.PushConsumerChainImpl;
import redis.clients.jedis.exceptions.JedisConnectionException;
import redis.clients.jedis.exceptions.JedisDataException;
import redis.clients.jedis.util.RedisOutputStream;

/**
 * One authenticated connection, speaking Jedis's protocol layer. Jedis's own connection is not used because it can
 * neither wait in slices nor bound a reply. A reply is a {@code byte[]}, a {@code Long}, a {@code List} of replies, an
 * {@link ErrorReply} or null. After an {@link IOException} the connection is of no further use.
 */
public final class RedisConnection implements AutoCloseable {
    /** What the probe's connections are called in CLIENT LIST and the slow log. */
    public static final String CLIENT_NAME = "stallwatch";

    private static final Logger LOG = Logger.getLogger(RedisConnection.class.getName());
    private static final PushConsumerChain NO_PUSHES = PushConsumerChainImpl.of();
    private static final Patience HANDSHAKE = Patience.upTo(Duration.ofSeconds(5));
    private static final Patience DEFAULT = Patience.upTo(Duration.ofSeconds(60));

    private final ChannelSocket socket;
    private final BoundedInput input;
    private final RedisOutputStream output;

    private RedisConnection(ChannelSocket socket, Socket outermost) throws IOException {
        this.socket = socket;
        input = new BoundedInput(outermost.getInputStream());
        output = new RedisOutputStream(outermost.getOutputStream(), 1_024);
    }

    /**
     * Connects and authenticates. Messages are for people, and leave it to the caller to name the server.
     *
     * @throws RefusedException if the server is there but does not let us in
     */
    public static RedisConnection open(RedisUrl url) throws IOException {
        ChannelSocket socket = ChannelSocket.connect(url, HANDSHAKE);
        try {
            RedisTls tls = url.tls();
            var connection =
                    new RedisConnection(socket, tls == null ? socket : tls.secure(socket, url.host(), url.port()));
            connection.introduce(url.credentials());
            socket.setPatience(DEFAULT);
            return connection;
        } catch (IOException e) {
            socket.close();
            throw explained(url, e);
        }
    }

    /** Prepares a command that is sent often. */
    public static CommandArguments command(String name, String... arguments) {
        byte[] raw = name.getBytes(UTF_8);
        CommandArguments command = new CommandArguments(() -> raw);
        for (String argument : arguments) {
            command.add(argument);
        }
        return command;
    }

    /** A string reply's text; for any other reply, an empty string. */
    public static String text(@Nullable Object reply) {
        return reply instanceof byte[] bytes ? new String(bytes, UTF_8) : "";
    }

    /** An array reply's items; for any other reply, none. */
    public static List<?> items(@Nullable Object reply) {
        return reply instanceof List<?> items ? items : List.of();
    }

    public void setPatience(Patience patience) {
        socket.setPatience(patience);
    }

    /** This end's TCP port, or 0. */
    public int localPort() {
        return socket.getLocalPort();
    }

    public @Nullable Object call(String name, String... arguments) throws IOException {
        send(command(name, arguments));
        return read();
    }

    /** Queues a command. The next {@link #read} sends all that are queued. */
    public void send(CommandArguments command) throws IOException {
        try {
            Protocol.sendCommand(output, command);
        } catch (JedisConnectionException e) {
            throw unwrapped(e);
        }
    }

    public @Nullable Object read() throws IOException {
        output.flush();
        input.startReply();
        try {
            return Protocol.read(input, NO_PUSHES);
        } catch (JedisDataException error) {
            return new ErrorReply(String.valueOf(error.getMessage()));
        } catch (JedisConnectionException e) {
            throw unwrapped(e);
        } catch (RuntimeException | StackOverflowError e) {
            throw new IOException("the reply is not Redis's protocol", e);
        }
    }

    /** Any thread may call this; it ends a wait at once. */
    @Override
    public void close() {
        try {
            socket.close();
        } catch (IOException e) {
            LOG.log(Level.FINE, "could not close a connection", e);
        }
    }

    private void introduce(Credentials credentials) throws IOException {
        if (!credentials.equals(Credentials.NONE)) {
            Object reply = credentials.user().isEmpty()
                    ? call("AUTH", credentials.password())
                    : call("AUTH", credentials.user(), credentials.password());
            // Some replies to AUTH quote its arguments, so none is passed on. A server with no password lets us in.
            if (reply instanceof ErrorReply error && error.text().matches(".*(WRONGPASS|invalid password).*")) {
                throw new RefusedException("it refuses the password of user \"" + credentials + "\"");
            }
        }
        if (call("CLIENT", "SETNAME", CLIENT_NAME) instanceof ErrorReply error) {
            if (error.code().equals("NOAUTH")) {
                throw new RefusedException(
                        credentials.user().isEmpty() || credentials.password().isEmpty()
                                ? "it wants a password; give one in the URL or a password file"
                                : "it does not accept user \"" + credentials + "\"; ACL users need Redis 6");
            } else if (error.code().equals("DENIED")) {
                throw new RefusedException("it is in protected mode; set a password, or run the probe on its host");
            } else if (error.text().contains("max number of clients")) {
                throw new IOException("it has reached maxclients");
            }
        }
    }

    private static IOException explained(RedisUrl url, IOException failure) {
        if (failure instanceof SSLException) {
            Throwable root = failure;
            while (root.getCause() != null) {
                root = root.getCause();
            }
            return new RefusedException("TLS failed (" + UserText.printable(String.valueOf(root.getMessage()))
                    + "); check the CA file, the server's name and the client certificate");
        } else if (failure instanceof SocketTimeoutException) {
            return new SocketTimeoutException("it takes connections and does not answer"
                    + (url.tls() == null ? "" : "; if it does not speak TLS, use redis://"));
        } else if (String.valueOf(failure.getMessage()).matches(".*(reset|closed the connection|Broken pipe).*")) {
            return new IOException("it closed the connection at once; "
                    + (url.tls() == null ? "if it speaks TLS, use rediss://" : "it may want a client certificate"));
        }
        return failure;
    }

    private static IOException unwrapped(JedisConnectionException failure) {
        if (failure.getCause() instanceof IOException cause) {
            return cause;
        }
        String message = Objects.requireNonNullElse(failure.getMessage(), "");
        if (message.startsWith("Unknown reply")) {
            return new IOException("the reply is not Redis's protocol");
        }
        return new IOException(message.contains("end of stream") ? "it closed the connection" : message);
    }
}
