package io.stallwatch.lab.fault;

import io.stallwatch.lab.RedisServer;
import io.stallwatch.lab.Waiting;
import io.stallwatch.lab.fault.Fault.Staged;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/** Faults of the machine around the server. They need root. */
final class SystemFaults {
    private static final Path HUGE_PAGES = Path.of("/sys/kernel/mm/transparent_hugepage/enabled");

    static final List<Fault> ALL = List.of(
            new Fault("fsync-always", "aof-disk", "The disk stalls under appendfsync always", stage -> {
                Machine.Disk disk = Machine.disk(stage);
                return blockedWrite(
                        stage,
                        "--appendonly yes --appendfsync always --dir " + disk.top(),
                        disk.under(),
                        "SET",
                        "k",
                        "v");
            }),
            new Fault("aof-write", "aof-disk", "A snapshot of the volume blocks writes to the AOF", stage -> {
                Machine.Disk disk = Machine.disk(stage);
                return blockedWrite(stage, "--appendonly yes --dir " + disk.top(), disk.top(), "SET", "k", "v");
            }),
            new Fault("log-write", "disk-io", "The log's volume is frozen, while the AOF's is fine", stage -> {
                Machine.Disk disk = Machine.disk(stage);
                Path log = disk.top().resolve("redis.log");
                return blockedWrite(stage, "--appendonly yes --logfile " + log, disk.top(), "DEBUG", "LOG", "hello");
            }),
            new Fault("swapped-reads", "swap", "MGET reads keys that are in swap", stage -> {
                RedisServer redis = swapped(stage);
                Object[] keys = IntStream.range(0, 1_500)
                        .mapToObj(i -> "key:" + i * 7_919 % 40_000)
                        .toArray();
                return new Staged(redis, () -> redis.call("MGET", keys));
            }),
            new Fault("quota", "cpu-throttled", "A tight CPU quota meets a burst", stage -> {
                RedisServer redis = stage.redis("");
                Path group = Machine.cgroup(stage, redis, "cpu");
                boolean v1 = group.resolve("cpu.cfs_quota_us").toFile().exists();
                Path quota = group.resolve(v1 ? "cpu.cfs_quota_us" : "cpu.max");
                return new Staged(
                        redis,
                        () -> Machine.setWhile(
                                stage,
                                quota,
                                15_000,
                                v1 ? "-1" : "max",
                                () -> redis.call("EVAL", "for i=1,15000000 do end", 0)));
            }),
            new Fault("real-time-hog", "cpu-contention", "A real-time process takes the server's core", stage -> {
                stage.requireRoot();
                RedisServer redis = stage.redis("");
                int cpu = ProcessFaults.lastCpu();
                stage.tool("taskset", "-pc", cpu, redis.process().pid());
                return new Staged(redis, () -> hog(stage, cpu));
            }),
            new Fault("freeze-v1", "process-stopped", "The container is paused, by cgroup v1", stage -> {
                RedisServer redis = stage.redis("");
                Path state = Machine.cgroup(stage, redis, "freezer").resolve("freezer.state");
                return new Staged(
                        redis, () -> Machine.setWhile(stage, state, "FROZEN", "THAWED", () -> Waiting.millis(250)));
            }),
            new Fault("freeze-v2", "process-stopped", "The same, by cgroup v2", stage -> {
                RedisServer redis = stage.redis("");
                Path freeze = Machine.cgroup(stage, redis, "").resolve("cgroup.freeze");
                return new Staged(redis, () -> Machine.setWhile(stage, freeze, 1, 0, () -> Waiting.millis(250)));
            }),
            new Fault("packet-loss", "network", "Packets to the server are dropped", stage -> {
                stage.requireRoot();
                RedisServer redis = stage.redis("");
                return new Staged(redis, () -> {
                    Machine.dropPackets(stage, redis, 150);
                    Waiting.millis(600);
                });
            }),
            new Fault(
                    "huge-pages",
                    "huge-pages",
                    "Scattered writes during a save, on huge pages",
                    SystemFaults::hugePages));

    private SystemFaults() {}

    static RedisServer swapped(Stage stage) {
        RedisServer redis = stage.redis("");
        Path group = Machine.cgroup(stage, redis, "memory");
        redis.call("DEBUG", "POPULATE", 40_000, "key", 4_000);
        Machine.swapOut(stage, group);
        return redis;
    }

    /** A loop that ends by itself, since at real-time priority it could keep anything else from ending it. */
    private static void hog(Stage stage, int cpu) {
        String loop = "end=$((${EPOCHREALTIME/[.,]/} + 300000)); while ((${EPOCHREALTIME/[.,]/} < end)); do :; done";
        stage.spawn("taskset", "-c", cpu, "chrt", "--fifo", 1, "bash", "-c", loop)
                .awaitExit(Duration.ofSeconds(10));
    }

    private static Staged blockedWrite(Stage stage, String options, Path frozen, Object... command) {
        RedisServer redis = stage.redis(options);
        RawClient client = stage.clients(redis, 1).get(0);
        return new Staged(redis, () -> {
            Machine.whileFrozen(stage, frozen, () -> client.send(RawClient.encode(command)));
            client.skipTo("+OK\r\n");
        });
    }

    private static Staged hugePages(Stage stage) {
        String before = Stage.lines(HUGE_PAGES).toString().replaceFirst(".*\\[(\\w+)].*", "$1");
        stage.setAsRoot(HUGE_PAGES, "always");
        stage.onClose(() -> stage.setAsRoot(HUGE_PAGES, before));
        RedisServer redis = ProcessFaults.big(stage, "--disable-thp no");
        redis.call("CONFIG", "SET", "rdb-key-save-delay", 1_000_000);
        redis.call("BGSAVE");
        String touchEveryPage = "for i, key in ipairs(redis.call('keys', 'blob:*')) do"
                + " for at = 0, 31 do redis.call('setrange', key, at * 2097152, 'y') end end";
        return new Staged(redis, () -> redis.call("EVAL", touchEveryPage, 0));
    }
}
