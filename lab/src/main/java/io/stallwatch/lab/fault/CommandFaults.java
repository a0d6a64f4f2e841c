package io.stallwatch.lab.fault;

import io.stallwatch.lab.RedisBinary;
import io.stallwatch.lab.RedisServer;
import io.stallwatch.lab.fault.Fault.Staged;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** Faults that one client's command brings about. */
final class CommandFaults {
    static final List<Fault> ALL = List.of(
            new Fault("keys", "slow-command", "A cleanup job runs KEYS", stage -> {
                RedisServer redis = populated(stage, "");
                redis.call("CLIENT", "SETNAME", "cleanup-job");
                return new Staged(redis, () -> redis.call("KEYS", "session:*"));
            }),
            new Fault("sunion", "slow-command", "SUNIONSTORE joins two big sets", stage -> {
                RedisServer redis = stage.redis("");
                redis.repeat(Stage.million() / 4, "SADD", "a", "a#");
                redis.repeat(Stage.million() / 4, "SADD", "b", "b#");
                return new Staged(redis, () -> redis.call("SUNIONSTORE", "both", "a", "b"));
            }),
            new Fault("hgetall", "slow-command", "HGETALL reads a big hash", stage -> {
                RedisServer redis = stage.redis("");
                redis.repeat(Stage.million() / 2, "HSET", "hash", "field#", "value#");
                RawClient client = stage.clients(redis, 1).get(0);
                return new Staged(redis, () -> client.run(RawClient.encode("HGETALL", "hash")));
            }),
            new Fault("transaction", "slow-command", "EXEC runs 200,000 quick commands", stage -> {
                RedisServer redis = stage.redis("");
                RawClient client = stage.clients(redis, 1).get(0);
                client.send(RawClient.encode("MULTI"));
                client.send(RawClient.pipeline(200_000, "ZADD", "scores", "#", "player#"));
                return new Staged(redis, () -> client.run(RawClient.encode("EXEC")));
            }),
            new Fault("debug-sleep", "slow-command", "DEBUG SLEEP holds the thread off the CPU", stage -> {
                RedisServer redis = stage.redis("");
                return new Staged(redis, () -> redis.sleep(Duration.ofMillis(150)));
            }),
            new Fault("lua-loop", "slow-script", "A Lua script loops", stage -> {
                RedisServer redis = stage.redis("");
                return new Staged(redis, () -> spin(redis, 300));
            }),
            new Fault("lua-keys", "slow-script", "A script calls KEYS", stage -> {
                RedisServer redis = populated(stage, "");
                return new Staged(redis, () -> redis.call("EVAL", "return #redis.call('keys', 'job:*')", 0));
            }),
            new Fault("lua-busy", "slow-script", "A script outlasts lua-time-limit", stage -> {
                RedisServer redis = stage.redis("--lua-time-limit 100");
                return new Staged(redis, () -> spin(redis, 1_400));
            }),
            new Fault("get-big", "big-value", "GET reads a huge string", stage -> {
                RedisServer redis = stage.redis("");
                redis.call("SETRANGE", "report", Stage.affordableMegabytes(160) << 20, "x");
                RawClient client = stage.clients(redis, 1).get(0);
                return new Staged(redis, () -> client.run(RawClient.encode("GET", "report")));
            }),
            new Fault("setrange-far", "big-value", "SETRANGE writes far past a string's end", stage -> {
                RedisServer redis = stage.redis("");
                return new Staged(
                        redis, () -> redis.call("SETRANGE", "bitmap", Stage.affordableMegabytes(256) << 20, "x"));
            }),
            new Fault("pause", "client-pause", "A failover tool sends CLIENT PAUSE", stage -> pause(stage.redis(""))),
            new Fault(
                    "pause-on-6",
                    "client-pause",
                    "The same on Redis 6",
                    stage -> pause(stage.redis(RedisBinary.REDIS_6, Map.of(), ""))));

    private CommandFaults() {}

    static RedisServer populated(Stage stage, String options) {
        RedisServer redis = stage.redis(options);
        redis.call("DEBUG", "POPULATE", Stage.million());
        return redis;
    }

    /** A script that burns the CPU for a set time. */
    static void spin(RedisServer redis, int millis) {
        redis.call("EVAL", """
                local function now() local t = redis.call('time') return t[1] * 1000 + t[2] / 1000 end
                local stop = now() + ARGV[1]
                while now() < stop do for i = 1, 100000 do end end""", 0, millis);
    }

    private static Staged pause(RedisServer redis) {
        return new Staged(redis, () -> {
            redis.call("CLIENT", "PAUSE", 250);
            redis.call("PING");
        });
    }
}
