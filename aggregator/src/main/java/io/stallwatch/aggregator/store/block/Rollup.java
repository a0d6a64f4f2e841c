package io.stallwatch.aggregator.store.block;

import io.stallwatch.doctor.facts.Reading;
import io.stallwatch.vocabulary.LatencyHistogram;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.ObjIntConsumer;

/**
 * Any number of seconds of one series, added up: the merged PING histogram, and each metric's {@link Reading}. Rollups
 * merge without loss, so a spike survives in the maximum and a year's percentiles are true. Not thread-safe.
 */
public final class Rollup {
    private static final int CONSTANT = 1;
    private static final int PARTIAL = 2;
    private static final int FLAG_BITS = 2;

    private final Columns wanted;
    private final int firstMetric;
    private LatencyHistogram ping = new LatencyHistogram();
    private long firstSecond = Long.MAX_VALUE;
    private long lastSecond = Long.MIN_VALUE;
    private long seconds;
    private long[] counts = {};
    private double[] sums = {};
    private long[] maxima = {};
    private long[] lasts = {};

    /** An empty rollup that takes only these columns from what is added to it. */
    public Rollup(Columns wanted) {
        this.wanted = wanted;
        firstMetric = Math.max(wanted.first(), Columns.FIRST_METRIC);
    }

    /** What a stored rollup covers; for a minute's, {@code secondsMask} says exactly which seconds. */
    public record Extent(long firstSecond, long lastSecond, long secondsMask) {
        public static Extent of(long startSecond, byte[] stored) {
            return read(startSecond, new ByteReader(stored));
        }

        private static Extent read(long startSecond, ByteReader in) {
            return new Extent(
                    startSecond + in.readUnsigned(),
                    startSecond + in.readUnsigned(),
                    in.readUnsigned() ^ Minute.ALL_SECONDS);
        }
    }

    /** Empties the rollup. A histogram that was handed out stays as it is. */
    public void clear() {
        if (wanted.contains(Columns.PING_MAX)) {
            ping = new LatencyHistogram();
        }
        firstSecond = Long.MAX_VALUE;
        lastSecond = Long.MIN_VALUE;
        seconds = 0;
        for (int slot = 0; slot < counts.length; slot++) {
            counts[slot] = 0;
            sums[slot] = 0;
        }
    }

    public long seconds() {
        return seconds;
    }

    public LatencyHistogram ping() {
        return ping;
    }

    public Optional<Reading> reading(int column) {
        int slot = column - firstMetric;
        return slot < counts.length && counts[slot] > 0 ? Optional.of(readingAt(slot)) : Optional.empty();
    }

    /** Gives the reading and the column of each metric that has a value. */
    public void forEachMetric(ObjIntConsumer<Reading> action) {
        for (int slot = 0; slot < counts.length; slot++) {
            if (counts[slot] > 0) {
                action.accept(readingAt(slot), firstMetric + slot);
            }
        }
    }

    /** Merges what {@link #toBytes} gave for the same {@code startSecond}. */
    public void addStored(long startSecond, byte[] stored) {
        ByteReader in = new ByteReader(stored);
        Extent extent = Extent.read(startSecond, in);
        long storedSeconds = in.readUnsigned();
        boolean latest = cover(extent.firstSecond(), extent.lastSecond(), storedSeconds);
        int metricsStart = in.readInt() + in.position();
        if (wanted.contains(Columns.PING_MAX)) {
            ping.raiseMax(in.readSigned());
            for (int bucket = 0; in.position() < metricsStart; ) {
                bucket += in.readInt();
                ping.addToBucket(bucket, in.readUnsigned());
            }
        }
        in = new ByteReader(stored, metricsStart);
        for (int column = Columns.FIRST_METRIC - 1; column < wanted.last() && in.hasMore(); ) {
            int tag = in.readInt();
            column += tag >> FLAG_BITS;
            long count = (tag & PARTIAL) == 0 ? storedSeconds : in.readUnsigned();
            long max = in.readSigned();
            long last = (tag & CONSTANT) == 0 ? max - in.readUnsigned() : max;
            long shortfall = (tag & CONSTANT) == 0 ? in.readSigned() : 0;
            if (wanted.contains(column)) {
                addMetric(column, count, (double) (max * count - shortfall), max, last, latest);
            }
        }
    }

    /**
     * The stored form.
     *
     * @param secondsMask for a minute, the seconds that it holds; else {@link Minute#ALL_SECONDS}
     */
    public byte[] toBytes(long startSecond, long secondsMask) {
        ByteWriter out = new ByteWriter(1024);
        out.writeUnsigned(firstSecond - startSecond);
        out.writeUnsigned(lastSecond - startSecond);
        out.writeUnsigned(secondsMask ^ Minute.ALL_SECONDS);
        out.writeUnsigned(seconds);
        byte[] histogram = histogramBytes();
        out.writeUnsigned(histogram.length);
        out.writeBytes(histogram);
        int previous = Columns.FIRST_METRIC - 1;
        for (int slot = 0; slot < counts.length; slot++) {
            if (counts[slot] == 0) {
                continue;
            }
            // A gauge's sum is close to its maximum times its count, so the difference is the shorter number.
            long shortfall = maxima[slot] * counts[slot] - (long) sums[slot];
            boolean constant = shortfall == 0 && lasts[slot] == maxima[slot];
            boolean partial = counts[slot] != seconds;
            long distance = (long) firstMetric + slot - previous;
            out.writeUnsigned((distance << FLAG_BITS) | (constant ? CONSTANT : 0) | (partial ? PARTIAL : 0));
            if (partial) {
                out.writeUnsigned(counts[slot]);
            }
            out.writeSigned(maxima[slot]);
            if (!constant) {
                out.writeUnsigned(maxima[slot] - lasts[slot]);
                out.writeSigned(shortfall);
            }
            previous = firstMetric + slot;
        }
        return out.toArray();
    }

    /** Notes more seconds, and tells whether they are the latest so far. */
    boolean cover(long first, long last, long count) {
        firstSecond = Math.min(firstSecond, first);
        lastSecond = Math.max(lastSecond, last);
        seconds += count;
        return last == lastSecond;
    }

    void add(int column, long count, double sum, long max, long last, boolean latest) {
        if (column == Columns.PING_MAX) {
            ping.raiseMax(max);
        } else if (Columns.isBucket(column)) {
            ping.addToBucket(column - Columns.FIRST_BUCKET, (long) sum);
        } else {
            addMetric(column, count, sum, max, last, latest);
        }
    }

    private void addMetric(int column, long count, double sum, long max, long last, boolean latest) {
        int slot = column - firstMetric;
        if (slot >= counts.length) {
            int length = wanted.first() == wanted.last() ? 1 : Math.max(128, 2 * slot);
            counts = Arrays.copyOf(counts, length);
            sums = Arrays.copyOf(sums, length);
            maxima = Arrays.copyOf(maxima, length);
            lasts = Arrays.copyOf(lasts, length);
        }
        boolean first = counts[slot] == 0;
        counts[slot] += count;
        sums[slot] += sum;
        maxima[slot] = first ? max : Math.max(maxima[slot], max);
        if (first || latest) {
            lasts[slot] = last;
        }
    }

    private Reading readingAt(int slot) {
        return new Reading(counts[slot], sums[slot], maxima[slot], lasts[slot]);
    }

    private byte[] histogramBytes() {
        ByteWriter out = new ByteWriter(256);
        out.writeSigned(ping.maxMicros());
        int previous = 0;
        for (int bucket = 0; bucket < LatencyHistogram.BUCKET_COUNT; bucket++) {
            if (ping.countInBucket(bucket) != 0) {
                out.writeUnsigned((long) bucket - previous);
                out.writeUnsigned(ping.countInBucket(bucket));
                previous = bucket;
            }
        }
        return out.toArray();
    }
}
