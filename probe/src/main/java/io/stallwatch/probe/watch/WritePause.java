package io.stallwatch.probe.watch;

import io.stallwatch.v1.Evidence;
import io.stallwatch.vocabulary.InfoReply;
import java.util.Optional;

/** Follows a pause of writes alone. PING does not feel one, but the INFO of newer servers tells of it. */
final class WritePause {
    private boolean paused;
    private long startUnixMicros;
    private long deadlineUnixMicros;

    /** The pause so far, or whole if it has just ended. It counts from the first INFO that showed it. */
    Optional<Evidence> follow(InfoReply info, long nowUnixMicros) {
        boolean wasPaused = paused;
        paused = info.text("paused_actions").equals("write");
        if (paused) {
            startUnixMicros = wasPaused ? startUnixMicros : nowUnixMicros;
            deadlineUnixMicros = nowUnixMicros
                    + Math.min(info.number("paused_timeout_milliseconds").orElse(0), Integer.MAX_VALUE) * 1_000;
        }
        if (!wasPaused) {
            return Optional.empty();
        }
        long endUnixMicros = paused ? nowUnixMicros : Math.min(nowUnixMicros, deadlineUnixMicros);
        return Optional.of(Evidence.newBuilder()
                .setStartUnixMicros(startUnixMicros)
                .setDurationMicros(endUnixMicros - startUnixMicros)
                .setOngoing(paused)
                .setWritesPaused(true)
                .build());
    }
}
