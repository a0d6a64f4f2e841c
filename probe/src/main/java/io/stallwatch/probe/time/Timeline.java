package io.stallwatch.probe.time;

import io.stallwatch.vocabulary.Amounts;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.OptionalLong;
import java.util.function.LongSupplier;
import java.util.logging.Logger;

/**
 * Labels monotonic readings with the fleet's time, which is the aggregator's. Stamping at the source lets stalls on
 * hosts whose clocks disagree line up, and gives a resent batch the same times as before.
 */
public final class Timeline {
    private static final Logger LOG = Logger.getLogger(Timeline.class.getName());

    /** Clocks this close count as agreeing, so that a well-kept host's own clock is used unchanged. */
    private static final long TOLERANCE_MICROS = 250_000;

    private final LongSupplier hostOffsetSource;
    private long hostOffsetMicros;
    private boolean compared;
    private volatile long offsetMicros;

    public Timeline() {
        this(Timeline::readHostOffsetMicros);
    }

    /** The source gives the host's wall clock less its monotonic clock. */
    Timeline(LongSupplier hostOffsetSource) {
        this.hostOffsetSource = hostOffsetSource;
        hostOffsetMicros = hostOffsetSource.getAsLong();
        offsetMicros = hostOffsetMicros;
    }

    public long unixMicros(long monotonicNanos) {
        return monotonicNanos / 1_000 + offsetMicros;
    }

    /** The first monotonic reading after {@code afterNanos} that lies this far into a second. */
    public long nextNanos(long afterNanos, long microsIntoSecond) {
        return afterNanos + 1_000 * (1 + Math.floorMod(microsIntoSecond - unixMicros(afterNanos) - 1, 1_000_000L));
    }

    /** How far the host's clock is ahead of the aggregator's, once they have been compared. */
    public synchronized OptionalLong skewMicros() {
        return compared ? OptionalLong.of(hostOffsetMicros - offsetMicros) : OptionalLong.empty();
    }

    /** Notices a step of the host's clock. It moves the labels only while there is no better clock. */
    public synchronized void checkHostClock() {
        long now = hostOffsetSource.getAsLong();
        long stepMicros = now - hostOffsetMicros;
        if (Math.abs(stepMicros) > TOLERANCE_MICROS) {
            hostOffsetMicros = now;
            offsetMicros = compared ? offsetMicros : now;
            LOG.warning("this host's clock stepped " + (stepMicros > 0 ? "forward " : "back ")
                    + Amounts.duration(Math.abs(stepMicros))
                    + (compared ? "; measurements keep to the aggregator's clock" : "; measurements follow it"));
        }
    }

    /** Takes a reading of the aggregator's clock that was made between two monotonic readings of ours. */
    public synchronized void compare(long askedNanos, long answeredNanos, long aggregatorUnixMicros) {
        checkHostClock();
        long lowest = aggregatorUnixMicros - answeredNanos / 1_000;
        long highest = aggregatorUnixMicros - askedNanos / 1_000;
        compared = true;
        if (agrees(hostOffsetMicros, lowest, highest)) {
            offsetMicros = hostOffsetMicros;
        } else if (!agrees(offsetMicros, lowest, highest)) {
            // The way there includes connecting, so the way back is the tighter bound.
            offsetMicros = lowest;
            long skewMicros = hostOffsetMicros - offsetMicros;
            LOG.warning("this host's clock is " + Amounts.duration(Math.abs(skewMicros))
                    + (skewMicros > 0 ? " ahead of" : " behind")
                    + " the aggregator's; measurements are corrected for it. Check NTP on both");
        }
    }

    private static boolean agrees(long offset, long lowest, long highest) {
        return offset >= lowest - TOLERANCE_MICROS && offset <= highest + TOLERANCE_MICROS;
    }

    /** A pause between the two readings would look like a step, so a slow reading is taken again. */
    private static long readHostOffsetMicros() {
        while (true) {
            long beforeNanos = System.nanoTime();
            Instant wall = Instant.now();
            long afterNanos = System.nanoTime();
            if (afterNanos - beforeNanos < 1_000_000) {
                return ChronoUnit.MICROS.between(Instant.EPOCH, wall) - afterNanos / 1_000;
            }
        }
    }
}
