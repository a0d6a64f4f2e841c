package io.stallwatch.probe.linux;

import io.stallwatch.v1.ThreadSpell;
import io.stallwatch.vocabulary.UserText;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** A process, told by its start time from a later one with the same id. */
public record LinuxProcess(ProcFs proc, int pid, long startMicrosSinceBoot) {
    private static final String ARCHITECTURE = System.getProperty("os.arch");
    private static final int MAX_PATH_LENGTH = 256;

    public static Optional<LinuxProcess> find(ProcFs proc, int pid) {
        return TaskStat.parse(proc.read("proc/" + pid + "/task/" + pid + "/stat"))
                .map(stat -> new LinuxProcess(proc, pid, stat.startMicrosSinceBoot()));
    }

    /** Empty once the process has ended. */
    public Optional<TaskStat> mainThread() {
        return TaskStat.parse(read("task/" + pid + "/stat"))
                .filter(stat -> stat.startMicrosSinceBoot() == startMicrosSinceBoot && stat.state() != 'Z');
    }

    public Optional<SchedStat> schedStat() {
        return SchedStat.parse(read("schedstat"));
    }

    public ProcessStatus status() {
        return new ProcessStatus(read("status"));
    }

    public Cgroup cgroup() {
        return Cgroup.parse(proc, read("cgroup"));
    }

    public NetworkNamespace network() {
        return new NetworkNamespace(proc, "proc/" + pid + "/net/");
    }

    /** The CPU time of all its threads. */
    public Optional<Long> cpuMicros() {
        return TaskStat.parse(read("stat")).map(stat -> stat.userMicros() + stat.systemMicros());
    }

    /** Its title. Reading this takes the process's memory-map lock, so it must never be polled. */
    public String commandLine() {
        return read("cmdline").replace('\0', ' ').strip();
    }

    /** Whether we have the ptrace rights that {@link #describeWait} needs. */
    public boolean showsWaits() {
        return !read("syscall").isEmpty();
    }

    /** Adds where the main thread waits, as far as our rights go. */
    public void describeWait(ThreadSpell.Builder spell) {
        String function = read("wchan").strip();
        spell.setKernelFunction(function.equals("0") ? "" : function);
        BlockedCall.parse(read("syscall"), ARCHITECTURE).ifPresent(call -> {
            spell.setSystemCall(call.name());
            call.descriptor().ifPresent(descriptor -> {
                String file = proc.link("proc/" + pid + "/fd/" + descriptor);
                spell.setFile(UserText.printable(file.substring(Math.max(0, file.length() - MAX_PATH_LENGTH))));
            });
        });
    }

    /** The inodes of the sockets among its first descriptors, where listeners are. Empty without ptrace rights. */
    public List<String> socketInodes() {
        return IntStream.range(0, 256)
                .mapToObj(descriptor -> proc.link("proc/" + pid + "/fd/" + descriptor))
                .filter(target -> target.startsWith("socket:["))
                .map(target -> target.substring("socket:[".length(), target.length() - 1))
                .toList();
    }

    /**
     * How we can reach a file that the process knows by this absolute path. Without ptrace rights its root is closed to
     * us, and then the file at that path here must at least belong to its user.
     */
    public Optional<String> pathFromHere(String path) {
        String throughItsRoot = "proc/" + pid + "/root" + path;
        Optional<Object> its = proc.attribute(throughItsRoot, "fileKey");
        if (its.isPresent()) {
            return Optional.of(its.equals(proc.attribute(path.substring(1), "fileKey")) ? path : "/" + throughItsRoot);
        }
        long uid = status().effectiveUid().orElse(-1);
        return proc.attribute(path.substring(1), "uid")
                .filter(owner -> owner instanceof Integer id && Integer.toUnsignedLong(id) == uid)
                .map(owner -> path);
    }

    private String read(String file) {
        return proc.read("proc/" + pid + "/" + file);
    }
}
