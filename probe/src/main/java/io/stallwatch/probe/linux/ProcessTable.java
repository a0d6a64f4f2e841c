package io.stallwatch.probe.linux;

import io.stallwatch.v1.Neighbour;
import io.stallwatch.vocabulary.UserText;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Every process's CPU time and writes at one moment. Two tables tell who was busy in between. */
public final class ProcessTable {
    private static final int MAX_PROCESSES = 4_096;
    private static final int TOP_BY_CPU = 8;
    private static final int TOP_BY_WRITES = 3;

    private final Map<Integer, Entry> entries = new HashMap<>();

    /** Each has its own time, because on a busy host the walk is itself held up. */
    private record Entry(TaskStat stat, long writtenBytes, long atNanos) {
        long cpuMicros() {
            return stat.userMicros() + stat.systemMicros();
        }
    }

    /** On a host with more processes than the limit, the newest are read. */
    public ProcessTable(ProcFs proc) {
        List<Integer> pids = proc.pids();
        for (int pid : pids.subList(Math.max(0, pids.size() - MAX_PROCESSES), pids.size())) {
            TaskStat.parse(proc.read("proc/" + pid + "/stat")).ifPresent(stat -> {
                String io = proc.read("proc/" + pid + "/io");
                entries.put(
                        pid, new Entry(stat, ProcText.number(io, "write_bytes:").orElse(0), System.nanoTime()));
            });
        }
    }

    public List<Neighbour> busiestSince(ProcessTable earlier) {
        List<Neighbour> all = entries.entrySet().stream()
                .map(now -> neighbour(
                        now.getKey(), now.getValue(), earlier.entries.getOrDefault(now.getKey(), now.getValue())))
                .toList();
        return Stream.concat(
                        all.stream()
                                .filter(neighbour -> neighbour.getCpuPercent() > 0)
                                .sorted(Comparator.comparingInt(Neighbour::getCpuPercent)
                                        .reversed())
                                .limit(TOP_BY_CPU),
                        all.stream()
                                .filter(neighbour -> neighbour.getWrittenBytesPerSecond() > 0)
                                .sorted(Comparator.comparingLong(Neighbour::getWrittenBytesPerSecond)
                                        .reversed())
                                .limit(TOP_BY_WRITES))
                .distinct()
                .toList();
    }

    private static Neighbour neighbour(int pid, Entry now, Entry then) {
        long spanMicros = Math.max(ProcFs.TICK_MICROS, (now.atNanos() - then.atNanos()) / 1_000);
        return Neighbour.newBuilder()
                .setPid(pid)
                .setParentPid(now.stat().parentPid())
                .setName(UserText.printable(now.stat().name()))
                .setCpu(now.stat().cpu())
                .setRealTime(now.stat().realTime())
                .setCpuPercent((int) ((now.cpuMicros() - then.cpuMicros()) * 100 / spanMicros))
                .setWrittenBytesPerSecond((now.writtenBytes() - then.writtenBytes()) * 1_000_000 / spanMicros)
                .build();
    }
}
