package io.stallwatch.doctor.explain;

import io.stallwatch.doctor.advice.Remedies;
import io.stallwatch.doctor.facts.Reading;
import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A process's smaps or status, the huge-page setting, and a cgroup's cpu.stat. */
final class ProcReader implements LineReader {
    private static final Pattern SIZE =
            Pattern.compile("(?:\\S{0,40}smaps\\w{0,7}[:-]|\\d{1,9}[:-])?([A-Z][\\w()]{1,20}): *+(\\d{1,12}) ?[kK]i?B");
    private static final Pattern MAPPING =
            Pattern.compile("\\p{XDigit}{8,16}-\\p{XDigit}{8,16} [r-][w-]|VmFlags:|THPeligible:|ProtectionKey:");
    private static final Pattern HUGE_PAGES = Pattern.compile("(\\[?always]?) (\\[?madvise]? )?(\\[?never]?)");
    private static final Pattern CGROUP =
            Pattern.compile("(nr_periods|nr_throttled|throttled_usec|throttled_time) (\\d{1,18})");
    private static final Set<String> OF_THE_HOST =
            Set.of("MemTotal", "MemFree", "MemAvailable", "SwapTotal", "SwapFree", "ShmemHugePages");

    private final Paste paste;
    private final Map<String, Long> kilobytes = new HashMap<>();
    private final Map<String, Long> cgroup = new HashMap<>();
    private Optional<Line> mostSwapped = Optional.empty();
    private Optional<Line> hugeMapping = Optional.empty();
    private long mostSwappedKilobytes = -1;
    private String throttledPlace = "";

    ProcReader(Paste paste) {
        this.paste = paste;
    }

    @Override
    public Optional<Kind> read(Line line) {
        Matcher size = SIZE.matcher(line.text());
        Matcher counter = CGROUP.matcher(line.text());
        if (size.lookingAt()) {
            do {
                readSize(size.group(1), Long.parseLong(size.group(2)), line);
            } while (size.find());
            return Optional.of(Kind.MEMORY_MAPS);
        } else if (counter.matches()) {
            cgroup.put(counter.group(1), Long.parseLong(counter.group(2)));
            throttledPlace = counter.group(1).equals("nr_throttled") ? line.place() : throttledPlace;
            return Optional.of(Kind.CGROUP);
        } else if (line.text().contains("never")) {
            return readHugePages(line);
        }
        return MAPPING.matcher(line.text()).lookingAt() ? Optional.of(Kind.MEMORY_MAPS) : Optional.empty();
    }

    /** Two commands may show the same process, so their figures are not added up. */
    @Override
    public void endOfOutput() {
        long swapped = Math.max(kilobytes.getOrDefault("Swap", 0L), kilobytes.getOrDefault("VmSwap", 0L));
        long resident = kilobytes.getOrDefault(
                "VmRSS", kilobytes.getOrDefault("Rss", kilobytes.getOrDefault("Size", 0L) - swapped));
        if (mostSwapped.isPresent()
                && swapped << 10
                        >= paste.metrics
                                .getOrDefault(Metric.SWAP_BYTES, Reading.of(0))
                                .latest()) {
            paste.measure(Metric.SWAP_BYTES, Reading.of(swapped << 10), mostSwapped.get());
            if (resident > 0) {
                paste.metrics.put(Metric.RSS_BYTES, Reading.of(resident << 10));
            }
        }
        if (Collections.disjoint(kilobytes.keySet(), OF_THE_HOST) && !paste.command.contains("meminfo")) {
            hugeMapping.ifPresent(paste::hugePagesInEffect);
        }
        kilobytes.clear();
        mostSwapped = Optional.empty();
        hugeMapping = Optional.empty();
        mostSwappedKilobytes = -1;
    }

    @Override
    public void finish() {
        long periods = cgroup.getOrDefault("nr_periods", 0L);
        long throttled = cgroup.getOrDefault("nr_throttled", 0L);
        long micros = cgroup.getOrDefault("throttled_usec", cgroup.getOrDefault("throttled_time", 0L) / 1000);
        if (throttled > 0 && periods >= throttled) {
            paste.notes.add(new Note(
                            "cpu-quota",
                            Severities.warningIf(throttled >= periods / 50
                                    && (micros == 0 || micros / throttled >= Paste.STALL_MICROS)))
                    .cause(Cause.CPU_THROTTLED)
                    .expect(micros)
                    .summary("The cgroup ran out of CPU quota and was paused in " + Phrases.percent(throttled, periods)
                            + " of its periods"
                            + (micros == 0 ? "" : ", for " + Amounts.duration(micros / throttled) + " each") + " ("
                            + throttledPlace + ").")
                    .advice(Remedies.of(Cause.CPU_THROTTLED, paste.instance.build())));
        }
    }

    private void readSize(String name, long size, Line line) {
        if (name.matches("Size|Rss|Swap|Vm(?:RSS|Swap)") || OF_THE_HOST.contains(name)) {
            kilobytes.merge(name, size, (sum, next) -> Math.min(1L << 42, sum + next));
        }
        if (name.matches("(?:Vm)?Swap") && size > mostSwappedKilobytes) {
            mostSwappedKilobytes = size;
            mostSwapped = Optional.of(line.bare());
        } else if (name.equals("AnonHugePages") && size > 0) {
            hugeMapping = Optional.of(line.bare());
        } else if (name.equals("MemAvailable")) {
            paste.measure(Metric.HOST_AVAILABLE_BYTES, Reading.of(size << 10), line);
        }
    }

    private Optional<Kind> readHugePages(Line line) {
        Matcher setting = HUGE_PAGES.matcher(line.text());
        if (!setting.find() || !setting.group().contains("[")) {
            return Optional.empty();
        }
        // The file named defrag has the same words, and does not turn huge pages on.
        boolean defrag = line.text().contains("defrag")
                || (paste.command.contains("defrag") && !paste.command.contains("enabled"));
        if (!defrag) {
            paste.instance.getProbeHostBuilder().setHugePages(setting.group().replaceAll(".*\\[|].*", ""));
            paste.cite(Citations.HUGE_PAGES, line);
        }
        return Optional.of(Kind.HUGE_PAGES);
    }
}
