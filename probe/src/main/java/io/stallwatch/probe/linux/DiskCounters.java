package io.stallwatch.probe.linux;

import io.stallwatch.v1.HostActivity;
import java.util.HashMap;
import java.util.Map;

/** Each disk's totals at one moment, from /proc/diskstats. */
public final class DiskCounters {
    private static final int SECTOR_BYTES = 512;

    private final Map<String, Totals> disks = new HashMap<>();

    private record Totals(long busyMillis, long writtenSectors) {}

    public DiskCounters(ProcFs proc) {
        proc.read("proc/diskstats").lines().map(ProcText::words).forEach(row -> {
            if (ProcText.number(row, 12).isPresent()) {
                disks.put(
                        row.get(2),
                        new Totals(
                                ProcText.number(row, 12).orElse(0),
                                ProcText.number(row, 9).orElse(0)));
            }
        });
    }

    public void describeBusiestSince(DiskCounters earlier, HostActivity.Builder activity) {
        disks.forEach((name, now) -> {
            Totals then = earlier.disks.getOrDefault(name, now);
            long busyMicros = (now.busyMillis() - then.busyMillis()) * 1_000;
            if (busyMicros > activity.getDiskBusyMicros()) {
                activity.setBusiestDisk(name)
                        .setDiskBusyMicros(busyMicros)
                        .setDiskWrittenBytes((now.writtenSectors() - then.writtenSectors()) * SECTOR_BYTES);
            }
        });
    }
}
