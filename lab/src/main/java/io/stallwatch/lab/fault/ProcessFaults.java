package io.stallwatch.lab.fault;

import io.stallwatch.lab.Child;
import io.stallwatch.lab.RedisServer;
import io.stallwatch.lab.Waiting;
import io.stallwatch.lab.fault.Fault.Staged;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/** Faults that befall the whole process, and need no root. */
final class ProcessFaults {
    static final List<Fault> ALL = List.of(
            new Fault("bgsave", "fork", "BGSAVE forks a big server", stage -> forking(big(stage, ""), "BGSAVE")),
            new Fault(
                    "rewrite",
                    "fork",
                    "An AOF rewrite forks a big server",
                    stage -> forking(big(stage, ""), "BGREWRITEAOF")),
            new Fault("resync", "full-resync", "A replica loads a full copy", stage -> resync(stage, "disabled")),
            new Fault(
                    "resync-diskless",
                    "full-resync",
                    "The same, straight from the socket",
                    stage -> resync(stage, "swapdb")),
            new Fault("sigstop", "process-stopped", "Something sends SIGSTOP", stage -> {
                RedisServer redis = stage.redis("");
                return new Staged(redis, () -> stop(redis, 250));
            }),
            new Fault("nice-beside-hogs", "cpu-contention", "A niced server shares its core with busy loops", stage -> {
                RedisServer redis = stage.redis("");
                stage.tool("taskset", "-pc", lastCpu(), redis.process().pid());
                stage.tool("renice", "-n", 19, "-p", redis.process().pid());
                return new Staged(redis, () -> {
                    try (Child hog = stage.spawn("taskset", "-c", lastCpu(), "sh", "-c", "while :; do :; done")) {
                        Waiting.until("the hog", Duration.ofSeconds(5), hog::isAlive);
                        IntStream.range(0, 6).forEach(i -> redis.call("EVAL", "for i=1,400000 do end", 0));
                    }
                });
            }));

    private ProcessFaults() {}

    static int lastCpu() {
        return Stage.lines(Path.of("/proc/self/status")).stream()
                .filter(line -> line.startsWith("Cpus_allowed_list"))
                .mapToInt(line -> Integer.parseInt(line.replaceFirst(".*\\D", "")))
                .findFirst()
                .orElse(0);
    }

    static RedisServer big(Stage stage, String options) {
        RedisServer redis = stage.redis(options);
        for (int blob = 0; blob < Math.max(1, Stage.affordableMegabytes(2_048) / 64); blob++) {
            redis.call("SETRANGE", "blob:" + blob, (64 << 20) - 64, "x");
        }
        return redis;
    }

    static void stop(RedisServer redis, int millis) {
        redis.process().signal("STOP");
        try {
            Waiting.millis(millis);
        } finally {
            redis.process().signal("CONT");
        }
    }

    /** The child is ended early, since only the fork matters. */
    private static Staged forking(RedisServer redis, String command) {
        return new Staged(redis, () -> {
            redis.call(command);
            Waiting.millis(300);
            ProcessHandle.of(redis.process().pid())
                    .ifPresent(parent -> parent.children()
                            .forEach(child -> Child.run("sh", "-c", "kill -USR1 " + child.pid() + " || true")));
        });
    }

    private static Staged resync(Stage stage, String disklessLoad) {
        RedisServer primary = CommandFaults.populated(stage, "--repl-diskless-sync yes --repl-diskless-sync-delay 0");
        RedisServer replica =
                CommandFaults.populated(stage, "--replica-lazy-flush no --repl-diskless-load " + disklessLoad);
        return new Staged(replica, () -> {
            replica.call("REPLICAOF", "127.0.0.1", primary.port());
            Waiting.until(
                    "the resync",
                    Duration.ofSeconds(60),
                    () -> replica.info("master_link_status").equals("up"));
        });
    }
}
