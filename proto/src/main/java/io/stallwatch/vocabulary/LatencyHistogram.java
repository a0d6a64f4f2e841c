package io.stallwatch.vocabulary;

import io.stallwatch.v1.Histogram;
import java.util.Arrays;

/** A {@link Histogram} that can be added to and asked for percentiles. Not thread-safe. */
public final class LatencyHistogram {
    /** Enough buckets for a wait of 38 hours; longer ones share the last. */
    public static final int BUCKET_COUNT = 544;

    private static final int SUB_BUCKET_BITS = 4;
    private static final int SUB_BUCKETS = 1 << SUB_BUCKET_BITS;

    private long[] counts = new long[0];
    private long count;
    private long maxMicros;

    public static int bucketOf(long micros) {
        if (micros < 2 * SUB_BUCKETS) {
            return (int) Math.max(0, micros);
        }
        int shift = Long.SIZE - Long.numberOfLeadingZeros(micros) - SUB_BUCKET_BITS - 1;
        return (int) Math.min(BUCKET_COUNT - 1, (long) shift * SUB_BUCKETS + (micros >> shift));
    }

    /** The shortest wait that falls into a bucket. */
    public static long lowestMicros(int bucket) {
        int shift = Math.max(0, bucket / SUB_BUCKETS - 1);
        return (long) (bucket - shift * SUB_BUCKETS) << shift;
    }

    public void record(long micros, long times) {
        addToBucket(bucketOf(micros), times);
        raiseMax(micros);
    }

    /** Merges a histogram from the wire. Buckets past the last count as the last. */
    public void add(Histogram other) {
        long bucket = 0;
        for (int i = 0; i < Math.min(other.getBucketStepsCount(), other.getCountsCount()); i++) {
            bucket += Integer.toUnsignedLong(other.getBucketSteps(i));
            addToBucket((int) Math.min(bucket, BUCKET_COUNT - 1), other.getCounts(i));
        }
        raiseMax(other.getMaxMicros());
    }

    public void add(LatencyHistogram other) {
        for (int bucket = other.counts.length - 1; bucket >= 0; bucket--) {
            addToBucket(bucket, other.counts[bucket]);
        }
        raiseMax(other.maxMicros);
    }

    /** With {@link #raiseMax}, lets a store merge its own encoding without building messages. */
    public void addToBucket(int bucket, long times) {
        if (bucket >= counts.length) {
            counts = Arrays.copyOf(counts, Math.min(BUCKET_COUNT, (bucket / 32 + 1) * 32));
        }
        counts[bucket] += times;
        count += times;
    }

    public void raiseMax(long micros) {
        maxMicros = Math.max(maxMicros, micros);
    }

    public long countInBucket(int bucket) {
        return bucket < counts.length ? counts[bucket] : 0;
    }

    public long count() {
        return count;
    }

    public long maxMicros() {
        return maxMicros;
    }

    /** The wait that {@code percent} of all did not exceed, as its bucket's middle; 0 if there are none. */
    public long percentileMicros(double percent) {
        long rank = Math.max(1, (long) Math.ceil(count * percent / 100 - 1e-9));
        if (rank >= count) {
            return maxMicros;
        }
        int bucket = 0;
        for (long seen = counts[0]; seen < rank; seen += counts[bucket]) {
            bucket++;
        }
        return middleMicros(bucket);
    }

    public double meanMicros() {
        double sum = 0;
        for (int bucket = 0; bucket < counts.length; bucket++) {
            sum += (double) counts[bucket] * middleMicros(bucket);
        }
        return count == 0 ? 0 : sum / count;
    }

    public Histogram toProto() {
        Histogram.Builder histogram = Histogram.newBuilder().setMaxMicros(maxMicros);
        int previous = 0;
        for (int bucket = 0; bucket < counts.length; bucket++) {
            if (counts[bucket] > 0) {
                histogram.addBucketSteps(bucket - previous).addCounts(counts[bucket]);
                previous = bucket;
            }
        }
        return histogram.build();
    }

    private long middleMicros(int bucket) {
        return Math.min(maxMicros, (lowestMicros(bucket) + lowestMicros(bucket + 1)) / 2);
    }
}
