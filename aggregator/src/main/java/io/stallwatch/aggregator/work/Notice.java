package io.stallwatch.aggregator.work;

import java.time.Duration;
import java.util.logging.Logger;

/** A warning that may recur without end. It is logged ever more seldom, down to once a day, with a count. */
public final class Notice {
    private static final long FIRST_PAUSE_NANOS = Duration.ofMinutes(1).toNanos();
    private static final long LONGEST_PAUSE_NANOS = Duration.ofDays(1).toNanos();

    private final Logger log;
    private long loggedNanos = System.nanoTime();
    private long pauseNanos;
    private long skipped;

    public Notice(Logger log) {
        this.log = log;
    }

    public synchronized void warn(String message) {
        long sinceNanos = System.nanoTime() - loggedNanos;
        if (sinceNanos < pauseNanos) {
            skipped++;
            return;
        }
        log.warning(skipped == 0 ? message : message + " (and " + skipped + " more since the last such line)");
        loggedNanos += sinceNanos;
        pauseNanos = skipped == 0 ? FIRST_PAUSE_NANOS : Math.min(LONGEST_PAUSE_NANOS, 4 * pauseNanos);
        skipped = 0;
    }
}
