package io.stallwatch.probe.watch;

import io.stallwatch.probe.linux.LinuxProcess;
import io.stallwatch.probe.redis.RedisConnection;
import io.stallwatch.probe.redis.RedisTls;
import io.stallwatch.probe.redis.RedisUrl;
import io.stallwatch.probe.redis.RefusedException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.SocketTimeoutException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A server to watch.
 *
 * @param name its instance id, or empty to have one made from its host and port
 * @param discovered how it was found, or null if it was configured
 */
public record Target(
        RedisUrl url,
        String name,
        Map<String, String> labels,
        @Nullable Discovered discovered) {
    /** {@code tls} is tried if the server will not speak plain text, which nothing in /proc tells beforehand. */
    public record Discovered(LinuxProcess process, @Nullable RedisTls tls) {}

    public static Target of(RedisUrl url) {
        return new Target(url, "", Map.of(), null);
    }

    RedisConnection dial() throws IOException {
        if (discovered == null) {
            return RedisConnection.open(url);
        }
        // Whatever took over the port must not be given the password.
        if (discovered.process().mainThread().isEmpty()) {
            throw new IOException("its process has ended");
        }
        try {
            return RedisConnection.open(url);
        } catch (RefusedException | ConnectException | SocketTimeoutException e) {
            throw e;
        } catch (IOException e) {
            if (discovered.tls() == null || url.isSocket()) {
                throw e;
            }
            return RedisConnection.open(url.withTls(discovered.tls()));
        }
    }
}
