package io.stallwatch.doctor.advice;

import io.stallwatch.v1.Instance;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.CommandKey;
import io.stallwatch.vocabulary.Setting;
import java.util.List;
import java.util.stream.Stream;

/** The established fixes for each cause. A setting is advised only if this version has it and it is not yet set. */
public final class Remedies {
    private Remedies() {}

    /** Best first. Where the command is known, {@link CommandAdvice} is more exact. */
    public static List<String> of(Cause cause, Instance instance) {
        return candidates(cause, instance).filter(advice -> !advice.isEmpty()).toList();
    }

    /** "CONFIG SET name value" and its effect, or an empty string if that is in place. */
    public static String unlessSet(Instance instance, Setting setting, String value, String effect) {
        return setting.is(instance, value) ? "" : "CONFIG SET " + setting.id() + ' ' + value + ' ' + effect;
    }

    private static Stream<String> candidates(Cause cause, Instance instance) {
        return switch (cause) {
            case SLOW_COMMAND ->
                Stream.of("Keep commands that walk their data to about 300 elements; iterate with SCAN, HSCAN, SSCAN"
                        + " or ZSCAN.");
            case SLOW_SCRIPT -> CommandAdvice.insteadOf(new CommandKey("eval", ""), instance).stream();
            case BIG_KEY_FREE -> bigKeyFree(instance);
            case BIG_VALUE -> CommandAdvice.insteadOf(new CommandKey("get", ""), instance).stream();
            case FORK -> fork(instance);
            case HUGE_PAGES ->
                Stream.of(
                        Versions.atLeast(instance, 6, 2) && Setting.DISABLE_THP.is(instance, "no")
                                ? "Put disable-thp yes in the server's configuration file, then restart it."
                                : "",
                        "Run 'echo never > /sys/kernel/mm/transparent_hugepage/enabled' as root, also at each boot,"
                                + " then restart the server.");
            case MASS_EXPIRY -> massExpiry(instance);
            case EVICTION -> eviction(instance);
            case DEFRAG ->
                Stream.of(unlessAtMost(
                        instance,
                        Setting.ACTIVE_DEFRAG_CYCLE_MAX,
                        5,
                        "keeps each slice of defragmentation to 5% of a tick; memory then comes back more slowly."));
            case REHASH ->
                Stream.of("Shard, so that each server's table of keys is smaller; it grows at powers of two.");
            case FULL_RESYNC ->
                Stream.of(
                        "Size repl-backlog-size for a minute of writes or more, so that a short break needs no full"
                                + " copy; it costs that much memory.",
                        "Let the replica class of client-output-buffer-limit hold all that is written during one sync.",
                        "Keep primaries that have replicas at 2 to 4 GB.");
            case OVERLOAD ->
                Stream.of("Send smaller pipelines and transactions, spread bursts over time, or shard the load.");
            case CONNECTION_STORM ->
                Stream.of("Keep connections open in a pool, and reconnect with a random, growing delay.");
            case PUBSUB_FANOUT ->
                Stream.of("Publish smaller messages, or spread the subscribers over replicas or more channels.");
            case SWAP ->
                Stream.of(
                        "Give the host more memory or fewer neighbours, or shard the data.",
                        "Fail over, then restart the server, to get its pages back; it has to load its data again.");
            case AOF_DISK ->
                Stream.of(
                        DurabilityLadder.of(instance)
                                .flatMap(DurabilityLadder::stepDown)
                                .orElse(""),
                        "Put the append-only file on an SSD that nothing else writes to; 'pidstat -d 1' names other"
                                + " writers.");
            case DISK_IO -> Stream.of("Move the file to a quiet local disk; if it is the log, lower loglevel too.");
            case CPU_THROTTLED ->
                Stream.of("Remove the CPU limit, or raise it to 2 cores: one for the main thread, and one for children"
                        + " and background threads. Requests or shares protect neighbours without pausing the server.");
            case CPU_CONTENTION ->
                Stream.of("Move busy neighbours off the server's cores, or give it a physical core of its own.");
            case HOST_STALL ->
                Stream.of(
                        "Move to a quieter host, dedicated cores or bare metal; no tuning of Redis beats this floor.",
                        "Confirm it with 'stallwatch intrinsic 100' on that host, at different times of day.");
            case PROCESS_STOPPED ->
                Stream.of("Find what stops or freezes the process: a signal, a debugger, or a paused container.");
            case CLIENT_PAUSE ->
                Stream.of("Find who sends CLIENT PAUSE, often a failover tool, and shorten the pause.");
            case NETWORK ->
                Stream.of(
                        "Look for loss and queues on the path, or move the clients nearer to the server.",
                        "Make fewer round trips: MGET and MSET first, then pipelines, then scripts.");
            case UNKNOWN -> Stream.empty();
        };
    }

    private static Stream<String> bigKeyFree(Instance instance) {
        return Stream.of(
                "Find the big keys with 'stallwatch bigkeys', and split them.",
                lazily(instance, Setting.LAZYFREE_LAZY_EXPIRE, "frees expired keys in the background."),
                lazily(instance, Setting.LAZYFREE_LAZY_SERVER_DEL, "frees overwritten keys in the background."));
    }

    private static Stream<String> fork(Instance instance) {
        boolean persists = !Setting.SAVE.is(instance, "") || !Setting.APPENDONLY.is(instance, "no");
        return Stream.of(
                instance.getRole().equals("replica")
                        ? "Save off-peak, or on a replica that serves no clients."
                        : "Save on a replica instead, and off-peak.",
                persists ? "For a pure cache, turn snapshots and AOF off; a restart then starts empty." : "",
                "Shard: a fork takes time in proportion to resident memory, so stay under 10 GB.");
    }

    private static Stream<String> massExpiry(Instance instance) {
        return Stream.of(
                "Add random jitter, such as up to 300 s, to TTLs and EXPIREAT times, so that keys expire apart.",
                Setting.ACTIVE_EXPIRE_EFFORT.of(instance).isEmpty()
                        ? ""
                        : unlessSet(
                                instance,
                                Setting.ACTIVE_EXPIRE_EFFORT,
                                "1",
                                "shortens each cycle; expired keys then hold memory for longer."));
    }

    private static Stream<String> eviction(Instance instance) {
        String policy = Setting.MAXMEMORY_POLICY.of(instance).orElse("");
        return Stream.of(
                "Raise maxmemory or shard, so that writes need not free memory first, and avoid big keys.",
                Setting.MAXMEMORY_EVICTION_TENACITY.of(instance).isEmpty()
                        ? ""
                        : unlessAtMost(
                                instance,
                                Setting.MAXMEMORY_EVICTION_TENACITY,
                                10,
                                "makes eviction yield after 500 µs; memory may stay over the limit for longer."),
                policy.matches("(allkeys|volatile)-l[rf]u")
                        ? "CONFIG SET maxmemory-policy " + policy.replaceFirst("-.*", "-random")
                                + " evicts more cheaply, at the cost of more misses."
                        : "",
                lazily(
                        instance,
                        Setting.LAZYFREE_LAZY_EVICTION,
                        "frees big victims in the background, but memory may then overshoot maxmemory."));
    }

    private static String lazily(Instance instance, Setting setting, String effect) {
        return Versions.atLeast(instance, 4, 0) ? unlessSet(instance, setting, "yes", effect) : "";
    }

    private static String unlessAtMost(Instance instance, Setting setting, int value, String effect) {
        boolean inPlace = setting.of(instance)
                .filter(text -> text.matches("\\d{1,9}") && Integer.parseInt(text) <= value)
                .isPresent();
        return inPlace ? "" : unlessSet(instance, setting, String.valueOf(value), effect);
    }
}
