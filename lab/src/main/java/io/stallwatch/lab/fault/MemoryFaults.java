package io.stallwatch.lab.fault;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.stallwatch.lab.RedisBinary;
import io.stallwatch.lab.RedisServer;
import io.stallwatch.lab.Waiting;
import io.stallwatch.lab.fault.Fault.Staged;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Faults in which the server frees, expires, evicts or moves memory. */
final class MemoryFaults {
    static final List<Fault> ALL = List.of(
            new Fault("del-big", "big-key-free", "DEL frees a set of a million members", stage -> {
                RedisServer redis = withBigSet(stage, "--lazyfree-lazy-user-del no");
                return new Staged(redis, () -> redis.call("DEL", "visitors"));
            }),
            new Fault("overwrite-big", "big-key-free", "SET overwrites such a set", stage -> {
                RedisServer redis = withBigSet(stage, "--lazyfree-lazy-server-del no");
                return new Staged(redis, () -> redis.call("SET", "visitors", "none"));
            }),
            new Fault("expire-big", "big-key-free", "Such a set expires", stage -> {
                RedisServer redis = withBigSet(stage, "--lazyfree-lazy-expire no");
                return new Staged(redis, () -> {
                    redis.call("PEXPIRE", "visitors", 20);
                    Waiting.millis(400);
                    redis.call("PING");
                });
            }),
            new Fault("flushall", "big-key-free", "A synchronous FLUSHALL", stage -> {
                RedisServer redis = CommandFaults.populated(stage, "--lazyfree-lazy-user-flush no");
                return new Staged(redis, () -> redis.call("FLUSHALL"));
            }),
            new Fault("expire-together", "mass-expiry", "Half a million keys expire together", stage -> {
                RedisServer redis = stage.redis("--hz 5");
                redis.call("DEBUG", "SET-ACTIVE-EXPIRE", 0);
                redis.repeat(Stage.million() / 2, "SET", "session:#", "v", "PX", "1");
                return new Staged(redis, () -> {
                    redis.call("DEBUG", "SET-ACTIVE-EXPIRE", 1);
                    Waiting.millis(1_000);
                    redis.call("DEBUG", "SET-ACTIVE-EXPIRE", 0);
                });
            }),
            new Fault("evict-for-write", "eviction", "A big write at maxmemory evicts many keys", stage -> {
                RedisServer redis = CommandFaults.populated(stage, evicting("allkeys-lru"));
                redis.call("CONFIG", "SET", "maxmemory", usedBytes(redis) + (1 << 20));
                return new Staged(redis, () -> {
                    redis.call("SETRANGE", "upload", usedBytes(redis) / 10, "x");
                    redis.call("SET", "one", "more");
                });
            }),
            new Fault("lower-maxmemory", "eviction", "Someone lowers maxmemory on Redis 6", stage -> {
                RedisServer redis = stage.redis(RedisBinary.REDIS_6, Map.of(), evicting("allkeys-random"));
                redis.call("DEBUG", "POPULATE", Stage.million());
                return new Staged(redis, () -> redis.call("CONFIG", "SET", "maxmemory", usedBytes(redis) * 4 / 5));
            }),
            new Fault("defrag", "defrag", "Active defragmentation gets most of each tick", MemoryFaults::defrag),
            new Fault("rehash", "rehash", "The key count passes a power of two", MemoryFaults::rehash));

    private MemoryFaults() {}

    static RedisServer withBigSet(Stage stage, String options) {
        RedisServer redis = stage.redis(options);
        redis.repeat(Stage.million(), "SADD", "visitors", "visitor#");
        return redis;
    }

    private static Staged defrag(Stage stage) {
        RedisServer redis = stage.redis(
                RedisBinary.REDIS_6,
                Map.of(),
                "--active-defrag-ignore-bytes 1mb --active-defrag-threshold-lower 5"
                        + " --active-defrag-cycle-min 50 --active-defrag-cycle-max 50");
        if (!redis.info("mem_allocator").startsWith("jemalloc")) {
            throw new UnavailableException("the bundled Redis 6 for this platform lacks jemalloc");
        }
        redis.call("DEBUG", "POPULATE", Stage.million(), "key", 100);
        redis.call("EVAL", "for i = 0, ARGV[1], 2 do redis.call('del', 'key:' .. i) end", 0, Stage.million());
        return new Staged(redis, () -> {
            redis.call("CONFIG", "SET", "activedefrag", "yes");
            Waiting.millis(1_500);
            redis.call("CONFIG", "SET", "activedefrag", "no");
        });
    }

    /**
     * Pages fresh from the kernel come zeroed, and then the new table is cheap. So jemalloc is set to keep what an
     * abandoned upload leaves, and to zero it by hand, as it does where huge pages are on.
     */
    private static Staged rehash(Stage stage) {
        Map<String, String> keepPages = Map.of("MALLOC_CONF", "thp:always,dirty_decay_ms:-1,oversize_threshold:0");
        RedisServer redis = stage.redis(RedisBinary.DEFAULT, keepPages, "");
        if (!redis.info("mem_allocator").matches("jemalloc-5\\.[2-9].*")) {
            throw new UnavailableException("needs a redis-server with jemalloc 5.2 or later on the PATH");
        }
        redis.call("DEBUG", "POPULATE", Integer.highestOneBit(Stage.affordableMegabytes(512) * 8_192) - 100);
        try (RawClient upload = new RawClient(redis.port())) {
            upload.send("*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$200000000\r\n".getBytes(US_ASCII));
        }
        return new Staged(redis, () -> IntStream.range(0, 110).forEach(i -> redis.call("SET", "new:" + i, "v")));
    }

    private static String evicting(String policy) {
        return "--maxmemory-policy " + policy + " --maxmemory-eviction-tenacity 100 --lazyfree-lazy-eviction no";
    }

    private static long usedBytes(RedisServer redis) {
        return Long.parseLong(redis.info("used_memory"));
    }
}
