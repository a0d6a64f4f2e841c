package io.stallwatch.probe.linux;

import io.stallwatch.vocabulary.Metric;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/** The host's totals since boot, at one moment. */
public record HostCounters(long atNanos, Map<Metric, Long> totals) {
    public static HostCounters read(ProcFs proc) {
        Map<Metric, Long> totals = new EnumMap<>(Metric.class);
        List<String> cpu = ProcText.words(ProcText.line(proc.read("proc/stat"), "cpu "));
        ProcText.number(cpu, 7).ifPresent(ticks -> totals.put(Metric.HOST_STEAL_MICROS, ticks * ProcFs.TICK_MICROS));
        String vmstat = proc.read("proc/vmstat");
        ProcText.number(vmstat, "pswpin ").ifPresent(pages -> totals.put(Metric.HOST_SWAP_IN_PAGES, pages));
        ProcText.number(vmstat, "pswpout ").ifPresent(pages -> totals.put(Metric.HOST_SWAP_OUT_PAGES, pages));
        pressure(proc, "cpu", "some").ifPresent(micros -> totals.put(Metric.HOST_CPU_PRESSURE_MICROS, micros));
        pressure(proc, "memory", "full").ifPresent(micros -> totals.put(Metric.HOST_MEMORY_PRESSURE_MICROS, micros));
        pressure(proc, "io", "some").ifPresent(micros -> totals.put(Metric.HOST_IO_PRESSURE_MICROS, micros));
        return new HostCounters(System.nanoTime(), totals);
    }

    public static OptionalLong availableBytes(ProcFs proc) {
        return ProcText.kilobytesAsBytes(proc.read("proc/meminfo"), "MemAvailable:");
    }

    public OptionalLong since(HostCounters earlier, Metric metric) {
        Long now = totals.get(metric);
        Long then = earlier.totals.get(metric);
        return now == null || then == null || now < then ? OptionalLong.empty() : OptionalLong.of(now - then);
    }

    private static OptionalLong pressure(ProcFs proc, String resource, String extent) {
        String line = ProcText.line(proc.read("proc/pressure/" + resource), extent);
        return ProcText.number(List.of(line.substring(line.lastIndexOf('=') + 1)), 0);
    }
}
