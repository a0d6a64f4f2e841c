package io.stallwatch.doctor.explain;

import io.stallwatch.doctor.advice.CommandKind;
import io.stallwatch.vocabulary.Cause;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * What the functions on the main thread's stack say that it was doing.
 *
 * @param activity a phrase such as "forking (redisFork)"
 * @param command empty unless a command is to blame
 */
record StackMeaning(Cause cause, String activity, String command) {
    private static final Pattern COMMAND = Pattern.compile("([a-z]{2,30}?)(?:Diff)?(?:Generic)?Command(?:Generic)?");
    private static final Set<String> PLUMBING = Set.of("process", "exec", "lookup", "reject");

    private record Sign(Cause cause, String activity, Pattern functions) {
        Sign(Cause cause, String activity, String functions) {
            this(cause, activity, Pattern.compile(functions));
        }
    }

    /** The more specific first: a script that calls KEYS is a slow script, and a big key that expires is a big key. */
    private static final List<Sign> SIGNS = List.of(
            new Sign(
                    Cause.AOF_DISK,
                    "writing the append-only file",
                    "flushAppendOnlyFile|aofWrite|aofRewriteBufferWrite|backgroundRewriteDoneHandler"),
            new Sign(
                    Cause.DISK_IO,
                    "writing its log or a file",
                    "_?serverLog(?:Raw)?|redisLog(?:Raw)?|clusterSaveConfig\\w*|rdbRemoveTempFile"),
            new Sign(
                    Cause.FORK,
                    "forking",
                    "(?:__libc_|_)?[fF]ork|redisFork|serverFork|rdbSaveBackground|rewriteAppendOnlyFileBackground|rdbSaveTo\\w+Sockets"),
            new Sign(
                    Cause.FULL_RESYNC,
                    "loading a full copy from its primary",
                    "readSyncBulkPayload|replicaLoadPrimaryRDB\\w*"),
            new Sign(
                    Cause.SLOW_SCRIPT,
                    "running a script",
                    "lua[A-Z_]\\w*|eval(?:Sha|Generic)?Command|fcallCommand\\w*"),
            new Sign(
                    Cause.BIG_KEY_FREE,
                    "freeing a big key or database",
                    "free(?:Set|Hash|Zset|List)Object|dictRelease|_dictClear|dictEmpty|zslFree|quicklistRelease|empty(?:Db|Data)\\w*"),
            new Sign(Cause.MASS_EXPIRY, "expiring keys", "activeExpireCycle\\w*"),
            new Sign(Cause.EVICTION, "evicting keys", "performEvictions|freeMemoryIfNeeded\\w*"),
            new Sign(Cause.DEFRAG, "defragmenting memory", "activeDefrag\\w*"),
            new Sign(Cause.PUBSUB_FANOUT, "delivering a published message", "pubsubPublishMessage\\w*"),
            new Sign(
                    Cause.CONNECTION_STORM,
                    "accepting connections",
                    "accept(?:Tcp|TLS|Common)Handler|connSocketAcceptHandler"));

    private static final Sign REHASH = new Sign(Cause.REHASH, "growing a hash table", "_?dict(?:Rehash|Expand)\\w*");
    private static final Sign IDLE =
            new Sign(Cause.UNKNOWN, "idle, so that the whole process must have been held up", "epoll_p?wait|kevent");

    /** Takes the names on a stack, innermost first. */
    static StackMeaning of(List<String> functions) {
        return SIGNS.stream()
                .flatMap(sign -> shown(sign, functions).stream())
                .findFirst()
                .map(meaning -> command(functions)
                        .filter(call -> call.cause() == meaning.cause() && call.cause() == Cause.BIG_KEY_FREE)
                        .map(call -> new StackMeaning(
                                meaning.cause(), call.activity() + ", " + meaning.activity(), call.command()))
                        .orElse(meaning))
                .or(() -> command(functions)
                        .filter(meaning -> CommandKind.of(meaning.command()).growsWithData()))
                .or(() -> shown(REHASH, functions))
                .or(() -> command(functions))
                .or(() -> shown(IDLE, functions))
                .orElse(new StackMeaning(Cause.UNKNOWN, "in code that the trace does not name", ""));
    }

    private static Optional<StackMeaning> shown(Sign sign, List<String> functions) {
        return functions.stream()
                .filter(sign.functions().asMatchPredicate())
                .findFirst()
                .map(function -> new StackMeaning(sign.cause(), sign.activity() + " (" + function + ')', ""));
    }

    private static Optional<StackMeaning> command(List<String> functions) {
        return functions.stream()
                .map(COMMAND::matcher)
                .filter(name -> name.matches() && !PLUMBING.contains(name.group(1)))
                .map(name -> name.group(1))
                .findFirst()
                .map(command -> new StackMeaning(
                        CommandKind.of(command).cause(), "running " + command.toUpperCase(Locale.ROOT), command));
    }
}
