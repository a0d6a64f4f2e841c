package io.stallwatch.probe.time;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

/** Pauses between attempts that double up to a limit, with jitter so that a fleet does not retry in step. */
public final class Backoff {
    private static final long FIRST_NANOS = Duration.ofMillis(100).toNanos();

    private final long limitNanos;
    private long pauseNanos = FIRST_NANOS;

    public Backoff(Duration limit) {
        limitNanos = limit.toNanos();
    }

    /** The monotonic time of the next attempt. */
    public long nextNanos() {
        long pause = ThreadLocalRandom.current().nextLong(pauseNanos / 2, pauseNanos);
        pauseNanos = Math.min(limitNanos, 2 * pauseNanos);
        return System.nanoTime() + pause;
    }

    public void reset() {
        pauseNanos = FIRST_NANOS;
    }
}
