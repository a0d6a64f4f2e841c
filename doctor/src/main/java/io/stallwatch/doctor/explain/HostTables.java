package io.stallwatch.doctor.explain;

import io.stallwatch.doctor.advice.Remedies;
import io.stallwatch.doctor.facts.Reading;
import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** vmstat and iostat -x, by the names in their headings, which differ between versions. */
final class HostTables implements LineReader {
    private static final List<String> VMSTAT =
            List.of("r b swpd free buff cache si so bi bo in cs us sy id wa st gu".split(" ", -1));
    private static final Pattern VMSTAT_ROW = Pattern.compile("\\d{1,12}(?: ++\\d{1,12}){15,17}(?: ++\\d{4}-.*)?");
    private static final Pattern NUMBER = Pattern.compile("\\d{1,12}(?:[.,]\\d{1,4})?[kMG%]?");
    private static final Pattern SPACES = Pattern.compile(" +");
    private static final int MAX_COLUMNS = 500;
    private static final int PAGE_KILOBYTES = 4;

    private final Paste paste;
    private final Map<String, Column> host = new HashMap<>();
    private final Map<String, Map<String, Column>> disks = new TreeMap<>();
    private List<String> vmstatHeading = VMSTAT;
    private List<String> iostatHeading = List.of();
    private boolean inMegabytes;

    HostTables(Paste paste) {
        this.paste = paste;
    }

    @Override
    public Optional<Kind> read(Line line) {
        String text = line.text();
        if (text.length() > 400) {
            return Optional.empty();
        } else if (text.startsWith("procs -")) {
            return Optional.of(Kind.VMSTAT);
        } else if (text.startsWith("r ") && text.contains("swpd")) {
            vmstatHeading = List.of(SPACES.split(text, -1));
            return Optional.of(Kind.VMSTAT);
        } else if (VMSTAT_ROW.matcher(text).matches()) {
            inMegabytes = paste.command.matches(".*vmstat.* -s ?m.*");
            readRow(vmstatHeading, List.of(SPACES.split(text, -1)), host, line);
            return Optional.of(Kind.VMSTAT);
        } else if (text.startsWith("avg-cpu:") || (text.contains("Device") && text.contains("await"))) {
            iostatHeading = List.of(SPACES.split(text.replaceFirst("avg-cpu: *|:", ""), -1));
            return Optional.of(Kind.IOSTAT);
        }
        return iostatHeading.isEmpty() ? Optional.empty() : readIostat(line);
    }

    @Override
    public void endOfOutput() {
        iostatHeading = List.of();
    }

    @Override
    public void finish() {
        double scale = (inMegabytes ? 1024.0 : 1) / PAGE_KILOBYTES;
        Map.of("si", Metric.HOST_SWAP_IN_PAGES, "so", Metric.HOST_SWAP_OUT_PAGES)
                .forEach((name, metric) -> {
                    Column column = host.get(name);
                    if (column != null) {
                        long peak = (long) Math.ceil(column.max() * scale);
                        paste.measure(
                                metric,
                                new Reading(column.count(), column.mean() * column.count() * scale, peak, peak),
                                column.highest());
                    }
                });
        Column steal = column(host, "st", "%steal");
        if (steal.mean() >= 3) {
            note(
                    "cpu-steal",
                    Cause.HOST_STALL,
                    steal.mean() >= 10,
                    steal,
                    "The hypervisor gave " + Math.round(steal.mean()) + "% of this host's CPU time to others");
        }
        Column runnable = column(host, "r");
        if (runnable.mean() >= 4
                && column(host, "id").mean() <= 3
                && column(host, "wa").mean() < 10
                && steal.mean() < 10) {
            note(
                    "cpu-saturated",
                    Cause.CPU_CONTENTION,
                    true,
                    runnable,
                    "The host's CPUs are never idle, and " + Math.round(runnable.mean()) + " tasks want one at a time");
        }
        judgeDisks();
    }

    private Optional<Kind> readIostat(Line line) {
        List<String> cells = List.of(SPACES.split(line.text(), -1));
        int device = iostatHeading.indexOf("Device");
        if (cells.size() != iostatHeading.size()
                || !IntStream.range(0, cells.size())
                        .allMatch(i -> i == device
                                ? cells.get(i).matches("[a-z][\\w/-]{1,40}")
                                : NUMBER.matcher(cells.get(i)).matches())) {
            return Optional.empty();
        }
        if (device < 0) {
            readRow(iostatHeading, cells, host, line);
        } else if (disks.size() < MAX_COLUMNS) {
            readRow(iostatHeading, cells, disks.computeIfAbsent(cells.get(device), name -> new HashMap<>()), line);
        }
        return Optional.of(Kind.IOSTAT);
    }

    private static void readRow(List<String> heading, List<String> cells, Map<String, Column> columns, Line line) {
        for (int i = 0; i < Math.min(heading.size(), cells.size()) && columns.size() < MAX_COLUMNS; i++) {
            if (NUMBER.matcher(cells.get(i)).matches()) {
                double value = Double.parseDouble(cells.get(i).replace(',', '.').replaceFirst("[kMG%]", ""));
                columns.computeIfAbsent(heading.get(i), name -> new Column()).add(value, line);
            }
        }
    }

    /** A slow disk stalls the server only through the append-only file, or as a symptom of swapping. */
    private void judgeDisks() {
        boolean swapping = (column(host, "si").mean() + column(host, "so").mean()) / PAGE_KILOBYTES >= 100
                || paste.metrics.getOrDefault(Metric.SWAP_BYTES, Reading.of(0)).latest() >= 64 << 20;
        boolean matters = !swapping && !Setting.APPENDONLY.is(paste.instance.build(), "no");
        Optional<Map.Entry<String, Map<String, Column>>> slowest = disks.entrySet().stream()
                .max(Comparator.comparingDouble(
                        disk -> column(disk.getValue(), "w_await", "await").max()));
        Column ioWait = column(host, "wa");
        if (slowest.isPresent()) {
            Column wait = column(slowest.get().getValue(), "w_await", "await");
            double busy = column(slowest.get().getValue(), "%util").max();
            if (wait.max() >= 20) {
                note(
                        "slow-disk",
                        Cause.AOF_DISK,
                        matters && (busy >= 80 || (wait.max() >= 100 && busy >= 30)),
                        wait,
                        "Writes to " + slowest.get().getKey() + " wait up to " + Math.round(wait.max())
                                + " ms, and it is up to " + Math.round(busy)
                                + "% busy; an append-only file on it makes the server wait too");
            }
        } else if (ioWait.mean() >= 20) {
            note(
                    "slow-disk",
                    Cause.AOF_DISK,
                    matters,
                    ioWait,
                    "The host's CPUs spend " + Math.round(ioWait.mean())
                            + "% of their time waiting for disks; an append-only file there makes the server wait too");
        }
    }

    private void note(String rule, Cause cause, boolean serious, Column column, String clause) {
        paste.notes.add(new Note(rule, Severities.warningIf(serious))
                .cause(cause)
                .expect(Severities.WARNING_MICROS)
                .summary(clause + " (" + column.highest().place() + ").")
                .advice(Remedies.of(cause, paste.instance.build())));
    }

    /** The first of these that exists, or an empty one. */
    private static Column column(Map<String, Column> columns, String... names) {
        return Stream.of(names)
                .map(columns::get)
                .filter(Objects::nonNull)
                .findFirst()
                .orElseGet(Column::new);
    }
}
