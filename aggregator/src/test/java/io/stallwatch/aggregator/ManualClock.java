package io.stallwatch.aggregator;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;

/** Stands still until it is moved. */
public final class ManualClock extends Clock {
    private volatile Instant now;

    public ManualClock(long second) {
        now = Instant.ofEpochSecond(second);
    }

    public void advance(Duration length) {
        now = now.plus(length);
    }

    public long second() {
        return now.getEpochSecond();
    }

    public long micros() {
        return now.toEpochMilli() * 1_000;
    }

    @Override
    public Instant instant() {
        return now;
    }

    @Override
    public ZoneId getZone() {
        return ZoneOffset.UTC;
    }

    @Override
    public Clock withZone(ZoneId zone) {
        throw new UnsupportedOperationException();
    }
}
