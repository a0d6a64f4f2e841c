package io.stallwatch.lab.fault;

import io.stallwatch.lab.Leftovers;
import io.stallwatch.lab.RedisServer;
import io.stallwatch.lab.Waiting;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** What root can do to a server from outside. Each change is the stage's to undo. */
final class Machine {
    private static final Path CGROUPS = Path.of("/sys/fs/cgroup");

    private Machine() {}

    /** A filesystem in a file, on another such. Freezing {@code under} stalls the device of {@code top}. */
    record Disk(Path top, Path under) {}

    static Disk disk(Stage stage) {
        Path under = filesystem(stage, Leftovers.newDirectory(), "1G");
        return new Disk(filesystem(stage, under, "512M"), under);
    }

    /** Starts an action that will block, and thaws the filesystem a little later. */
    static void whileFrozen(Stage stage, Path mount, Runnable action) {
        stage.asRoot("fsfreeze", "--freeze", mount);
        Runnable thaw = stage.onClose(() -> stage.asRoot("fsfreeze", "--unfreeze", mount));
        action.run();
        Waiting.millis(300);
        thaw.run();
    }

    /** Moves a server into a new group below its own: of v1 if that controller is mounted, else of v2. */
    static Path cgroup(Stage stage, RedisServer server, String controller) {
        long pid = server.process().pid();
        List<String[]> groups = Stage.lines(Path.of("/proc/" + pid + "/cgroup")).stream()
                .map(line -> line.split(":", 3))
                .toList();
        Optional<Path> v1 = groups.stream()
                .filter(group -> List.of(group[1].split(",", -1)).contains(controller) && !controller.isEmpty())
                .map(group -> Path.of(CGROUPS + "/" + group[1] + group[2]))
                .findFirst();
        Path v2Root = Files.exists(CGROUPS.resolve("unified")) ? CGROUPS.resolve("unified") : CGROUPS;
        Path parent = v1.or(() -> groups.stream()
                        .filter(group -> group[1].isEmpty())
                        .map(group -> Path.of(v2Root + group[2]))
                        .findFirst())
                .orElseThrow(() -> new UnavailableException("there is no cgroup for " + controller));
        Path group = parent.resolve("stallwatch-lab-" + pid);
        stage.asRoot("mkdir", group);
        stage.onClose(() -> {
            server.kill();
            stage.asRoot("rmdir", group);
        });
        stage.setAsRoot(group.resolve("cgroup.procs"), pid);
        return group;
    }

    /** Sets a file for the length of an action. */
    static void setWhile(Stage stage, Path file, Object value, Object afterwards, Runnable action) {
        stage.setAsRoot(file, value);
        Runnable restore = stage.onClose(() -> stage.setAsRoot(file, afterwards));
        action.run();
        restore.run();
    }

    /** Pushes a server's memory out to a swap file, by squeezing its cgroup. It must have been in it from the start. */
    static void swapOut(Stage stage, Path memoryGroup) {
        Path file = Leftovers.newDirectory().resolve("swap");
        stage.asRoot("fallocate", "--length", "1G", file);
        stage.asRoot("chmod", "600", file);
        stage.asRoot("mkswap", file);
        stage.asRoot("swapon", file);
        stage.onClose(() -> stage.asRoot("swapoff", file));
        boolean v1 = Files.exists(memoryGroup.resolve("memory.limit_in_bytes"));
        Path limit = memoryGroup.resolve(v1 ? "memory.limit_in_bytes" : "memory.high");
        setWhile(stage, limit, 16 << 20, v1 ? "-1" : "max", () -> Waiting.millis(500));
    }

    static void dropPackets(Stage stage, RedisServer server, int millis) {
        String table = "ip stallwatch_lab_" + server.port();
        stage.asRoot(
                "nft",
                "add table " + table + "; add chain " + table + " in { type filter hook input priority 0; };"
                        + " add rule " + table + " in iif lo tcp dport " + server.port() + " drop");
        Runnable restore = stage.onClose(() -> stage.asRoot("nft", "delete table " + table));
        Waiting.millis(millis);
        restore.run();
    }

    private static Path filesystem(Stage stage, Path parent, String size) {
        Path image = parent.resolve("disk.img");
        Path mount = Leftovers.newDirectory();
        stage.asRoot("truncate", "--size", size, image);
        stage.asRoot("mkfs.ext4", "-q", "-E", "lazy_itable_init=0,lazy_journal_init=0", image);
        stage.asRoot("mount", "-o", "loop", image, mount);
        stage.onClose(() -> stage.asRoot("umount", "--lazy", mount));
        return mount;
    }
}
