package io.stallwatch.probe.linux;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** One thread's scheduler totals. A wait is booked only when the thread gets a CPU again. */
public record SchedStat(long runningMicros, long waitingMicros) {
    public static Optional<SchedStat> ofCurrentThread(ProcFs proc) {
        return parse(proc.read("proc/thread-self/schedstat"));
    }

    static Optional<SchedStat> parse(String text) {
        List<String> words = ProcText.words(text);
        OptionalLong running = ProcText.number(words, 0);
        OptionalLong waiting = ProcText.number(words, 1);
        // A kernel that keeps no such totals prints zeros.
        if (running.orElse(0) == 0 || waiting.isEmpty()) {
            return Optional.empty();
        }
        return Optional.of(new SchedStat(running.getAsLong() / 1_000, waiting.getAsLong() / 1_000));
    }
}
