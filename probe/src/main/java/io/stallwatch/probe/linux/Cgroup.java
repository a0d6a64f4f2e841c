package io.stallwatch.probe.linux;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A process's control groups, v1 or v2. A limit on any ancestor binds too, so each controller is a list of levels. */
public final class Cgroup {
    private static final String MOUNT = "sys/fs/cgroup";
    private static final Pattern CONTAINER_ID = Pattern.compile("(\\p{XDigit}{12})\\p{XDigit}{52}");

    /** v1 has no word for "no limit", only a huge number. */
    private static final long UNLIMITED_BYTES = 1L << 60;

    private final ProcFs proc;
    private final String membership;
    private final List<String> cpuLevels;

    private Cgroup(ProcFs proc, String membership) {
        this.proc = proc;
        this.membership = membership;
        cpuLevels = levels("cpu");
    }

    static Cgroup parse(ProcFs proc, String membership) {
        return new Cgroup(proc, membership);
    }

    /** The total that quotas have held it back. Empty if no level tells. */
    public OptionalLong throttledMicros() {
        OptionalLong total = OptionalLong.empty();
        for (String level : cpuLevels) {
            String stat = proc.read(level + "/cpu.stat");
            if (!stat.isEmpty()) {
                long v1Nanos = ProcText.number(stat, "throttled_time ").orElse(0);
                total = OptionalLong.of(total.orElse(0)
                        + ProcText.number(stat, "throttled_usec ").orElse(v1Nanos / 1_000));
            }
        }
        return total;
    }

    /** 0 if there is none. */
    public long quotaMillicores() {
        return cpuLevels.stream()
                .map(level -> ProcText.words(proc.read(level + "/cpu.max")
                        + proc.read(level + "/cpu.cfs_quota_us")
                        + proc.read(level + "/cpu.cfs_period_us")))
                .mapToLong(quota -> ProcText.number(quota, 0).orElse(0)
                        * 1_000
                        / Math.max(1, ProcText.number(quota, 1).orElse(1)))
                .filter(millicores -> millicores > 0)
                .min()
                .orElse(0);
    }

    /** 0 if there is none. */
    public long memoryLimitBytes() {
        return levels("memory").stream()
                .map(level -> proc.read(level + "/memory.max") + proc.read(level + "/memory.limit_in_bytes"))
                .flatMapToLong(limit -> ProcText.number(ProcText.words(limit), 0).stream())
                .filter(bytes -> bytes < UNLIMITED_BYTES)
                .min()
                .orElse(0);
    }

    /** A group shows as frozen when an ancestor is, so only its own level is read. */
    public boolean isFrozen() {
        return v1Path("freezer")
                        .filter(path -> proc.read(path + "/freezer.state").startsWith("FR"))
                        .isPresent()
                || v2Paths().stream()
                        .anyMatch(path -> proc.read(path + "/cgroup.events").contains("frozen 1"));
    }

    /** The short id of its Docker, containerd, CRI-O or Podman container. */
    public Optional<String> containerId() {
        Matcher id = CONTAINER_ID.matcher(membership);
        return id.find() ? Optional.of(id.group(1)) : Optional.empty();
    }

    private List<String> levels(String controller) {
        List<String> levels = new ArrayList<>();
        String path =
                v1Path(controller).or(() -> v2Paths().stream().findFirst()).orElse("");
        for (; path.startsWith(MOUNT); path = path.substring(0, path.lastIndexOf('/'))) {
            levels.add(path);
        }
        // In v1 the mount point itself is only a directory of hierarchies.
        return v1Path(controller).isPresent() ? levels.subList(0, levels.size() - 1) : levels;
    }

    private Optional<String> v1Path(String controller) {
        return membership
                .lines()
                .map(line -> line.split(":", 3))
                .filter(parts ->
                        parts.length == 3 && List.of(parts[1].split(",", -1)).contains(controller))
                .map(parts -> MOUNT + "/" + parts[1] + below(parts[2]))
                .findFirst();
    }

    /** Beside v1, the v2 hierarchy is mounted one level down. */
    private List<String> v2Paths() {
        String path = ProcText.line(membership, "0::");
        return path.isEmpty() || path.startsWith("/..")
                ? List.of()
                : List.of(MOUNT + below(path), MOUNT + "/unified" + below(path));
    }

    private static String below(String path) {
        return path.equals("/") ? "" : path;
    }
}
