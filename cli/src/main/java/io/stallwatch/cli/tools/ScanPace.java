package io.stallwatch.cli.tools;

import java.time.Duration;

/** How hard a scan may press a server: it backs off at once when a PING is slow, and speeds up again gradually. */
final class ScanPace {
    private static final int MIN_BATCH = 10;
    private static final int MAX_BATCH = 300;
    private static final long MAX_PAUSE_MICROS = 200_000;
    private static final long NOISE_MICROS = 2_000;

    private long quickestMicros = Long.MAX_VALUE;
    private int batch = 100;
    private long pauseMicros;
    private long slowdowns;

    void afterPing(long micros) {
        quickestMicros = Math.min(quickestMicros, micros);
        if (micros > 2 * quickestMicros + NOISE_MICROS) {
            slowdowns++;
            batch = Math.max(MIN_BATCH, batch / 2);
            pauseMicros = Math.min(MAX_PAUSE_MICROS, 2 * pauseMicros + micros);
        } else {
            batch = Math.min(MAX_BATCH, batch + MIN_BATCH);
            pauseMicros = pauseMicros * 3 / 4;
        }
    }

    int batch() {
        return batch;
    }

    Duration pause() {
        return Duration.ofNanos(pauseMicros * 1_000);
    }

    long slowdowns() {
        return slowdowns;
    }
}
