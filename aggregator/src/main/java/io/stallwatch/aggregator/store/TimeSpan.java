package io.stallwatch.aggregator.store;

/** Unix time from an inclusive start to an exclusive end, cut to what the store can hold. */
public record TimeSpan(long startMicros, long endMicros) {
    public static final long MICROS_PER_SECOND = 1_000_000;

    /** The end of the year 9999, as for a protobuf Timestamp. */
    public static final long LAST_MICROS = 253_402_300_800L * MICROS_PER_SECOND;

    public static final TimeSpan ALWAYS = new TimeSpan(0, LAST_MICROS);

    public TimeSpan {
        startMicros = Math.max(0, Math.min(startMicros, LAST_MICROS));
        endMicros = Math.max(startMicros, Math.min(endMicros, LAST_MICROS));
    }

    public static TimeSpan ofSeconds(long startSecond, long endSecond) {
        return new TimeSpan(startSecond * MICROS_PER_SECOND, endSecond * MICROS_PER_SECOND);
    }

    /** The first second that starts in the span. */
    public long startSecond() {
        return (startMicros + MICROS_PER_SECOND - 1) / MICROS_PER_SECOND;
    }

    /** The first second that starts after it. */
    public long endSecond() {
        return (endMicros + MICROS_PER_SECOND - 1) / MICROS_PER_SECOND;
    }

    /** Widens the span to whole steps. */
    public TimeSpan widenedTo(long stepSeconds) {
        long stepMicros = stepSeconds * MICROS_PER_SECOND;
        return new TimeSpan(
                startMicros / stepMicros * stepMicros, (endMicros + stepMicros - 1) / stepMicros * stepMicros);
    }
}
