package io.stallwatch.doctor.advice;

import io.stallwatch.vocabulary.Cause;
import java.util.regex.Pattern;

/** What each event of the server's latency monitor stands for. */
public final class EventCauses {
    private static final Pattern AOF = Pattern.compile(
            "aof-(?:write(?:-pending-fsync|-active-child|-alone)?|fsync-always|fstat|rename|rewrite-diff-write|rewrite-done-fsync)");

    private EventCauses() {}

    /** Unknown for "fast-command", which can only be a victim, and for events that modules add. */
    public static Cause of(String event) {
        return switch (event) {
            case "command", "command-unblocking", "while-blocked-cron", "module-acquire-GIL" -> Cause.SLOW_COMMAND;
            case "fork" -> Cause.FORK;
            case "expire-cycle" -> Cause.MASS_EXPIRY;
            case "expire-del", "eviction-del", "evict-del" -> Cause.BIG_KEY_FREE;
            case "eviction-cycle", "eviction-lazyfree" -> Cause.EVICTION;
            case "active-defrag-cycle" -> Cause.DEFRAG;
            case "rdb-unlink-temp-file",
                    "cluster-config-open",
                    "cluster-config-write",
                    "cluster-config-fsync",
                    "cluster-config-rename",
                    "cluster-config-dir-fsync",
                    "cluster-config-close",
                    "cluster-config-unlink" -> Cause.DISK_IO;
            default -> AOF.matcher(event).matches() ? Cause.AOF_DISK : Cause.UNKNOWN;
        };
    }
}
