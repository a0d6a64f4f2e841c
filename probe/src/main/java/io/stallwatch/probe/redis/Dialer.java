package io.stallwatch.probe.redis;

import java.io.IOException;

/** Opens a new connection to one server. */
@FunctionalInterface
public interface Dialer {
    RedisConnection dial() throws IOException;
}
