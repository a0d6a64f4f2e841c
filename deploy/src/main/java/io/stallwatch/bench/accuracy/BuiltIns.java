package io.stallwatch.bench.accuracy;

import static io.stallwatch.probe.redis.RedisConnection.items;
import static io.stallwatch.probe.redis.RedisConnection.text;

import io.stallwatch.doctor.advice.CommandKind;
import io.stallwatch.lab.RedisServer;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** What a careful reader makes of the server's own SLOWLOG and LATENCY LATEST. */
final class BuiltIns {
    private static final Map<String, String> CAUSES_BY_EVENT = Map.of(
            "fork", "fork",
            "aof", "aof-disk",
            "expire-cycle", "mass-expiry",
            "expire-del", "big-key-free",
            "evict", "eviction",
            "active-defrag", "defrag");

    private BuiltIns() {}

    static void forget(RedisServer server) {
        server.call("SLOWLOG", "RESET");
        server.call("LATENCY", "RESET");
    }

    /** The cause with most time to its name since {@link #forget}, or "nothing". */
    static String answer(RedisServer server) {
        Map<String, Long> microsByCause = new HashMap<>();
        for (Object item : items(server.call("SLOWLOG", "GET", 128))) {
            List<?> entry = items(item);
            CommandKind kind = CommandKind.of(text(items(entry.get(3)).get(0)).toLowerCase(Locale.ROOT));
            String cause =
                    kind == CommandKind.CONSTANT ? "slow-command" : kind.cause().id();
            microsByCause.merge(cause, (Long) entry.get(2), Long::sum);
        }
        for (Object item : items(server.call("LATENCY", "LATEST"))) {
            List<?> event = items(item);
            CAUSES_BY_EVENT.forEach((prefix, cause) -> {
                if (text(event.get(0)).startsWith(prefix)) {
                    // An event is more telling than the command that it ran in, so it wins a tie.
                    microsByCause.merge(cause, ((Long) event.get(3) + 1) * 1_000, Long::sum);
                }
            });
        }
        return microsByCause.entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .orElse("nothing");
    }
}
