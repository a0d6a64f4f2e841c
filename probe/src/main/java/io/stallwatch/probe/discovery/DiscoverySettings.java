package io.stallwatch.probe.discovery;

import io.stallwatch.probe.redis.Credentials;
import io.stallwatch.probe.redis.RedisTls;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How to treat the servers that are found on this host.
 *
 * @param credentials given only to a process that runs as one of {@code trustedUsers}, because anyone can start a
 *     program called redis-server and read what it is sent
 * @param trustedUsers names or numeric ids
 * @param tls for servers that will not speak plain text, or null
 */
public record DiscoverySettings(
        Credentials credentials,
        Set<String> trustedUsers,
        @Nullable RedisTls tls,
        Map<String, String> labels) {
    public static final DiscoverySettings DEFAULT =
            new DiscoverySettings(Credentials.NONE, Set.of("redis", "valkey"), null, Map.of());
}
