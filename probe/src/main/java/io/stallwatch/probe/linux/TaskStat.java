package io.stallwatch.probe.linux;

import java.util.List;
import java.util.Optional;

/** A line of /proc/PID/stat, which adds up all threads, or of /proc/PID/task/TID/stat. */
public record TaskStat(
        String name,
        char state,
        int parentPid,
        long minorFaults,
        long majorFaults,
        long userMicros,
        long systemMicros,
        long startMicrosSinceBoot,
        int cpu,
        boolean realTime) {
    private static final int FIFO = 1;
    private static final int ROUND_ROBIN = 2;
    private static final int DEADLINE = 6;

    static Optional<TaskStat> parse(String text) {
        // The name may itself hold spaces and brackets.
        int open = text.indexOf('(');
        int close = text.lastIndexOf(')');
        List<String> fields = ProcText.words(text.substring(close + 1));
        if (open < 0 || close < open || ProcText.number(fields, 41 - 3).isEmpty()) {
            return Optional.empty();
        }
        long policy = field(fields, 41);
        return Optional.of(new TaskStat(
                text.substring(open + 1, close),
                fields.get(0).charAt(0),
                (int) field(fields, 4),
                field(fields, 10),
                field(fields, 12),
                field(fields, 14) * ProcFs.TICK_MICROS,
                field(fields, 15) * ProcFs.TICK_MICROS,
                field(fields, 22) * ProcFs.TICK_MICROS,
                (int) field(fields, 39),
                policy == FIFO || policy == ROUND_ROBIN || policy == DEADLINE));
    }

    /** By its number in proc(5). */
    private static long field(List<String> afterName, int number) {
        return ProcText.number(afterName, number - 3).orElse(0);
    }
}
