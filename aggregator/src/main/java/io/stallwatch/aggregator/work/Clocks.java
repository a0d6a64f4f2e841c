package io.stallwatch.aggregator.work;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.TimeUnit;

/** Reads clocks in the unit of the wire. */
public final class Clocks {
    private Clocks() {}

    public static long micros(Clock clock) {
        Instant now = clock.instant();
        return now.getEpochSecond() * 1_000_000 + now.getNano() / 1_000;
    }

    public static long micros(Duration length) {
        return TimeUnit.MICROSECONDS.convert(length);
    }

    public static Instant instant(long unixMicros) {
        return Instant.ofEpochSecond(
                Math.floorDiv(unixMicros, 1_000_000), Math.floorMod(unixMicros, 1_000_000) * 1_000L);
    }
}
