package io.stallwatch.probe.host;

import io.stallwatch.probe.linux.ProcFs;
import io.stallwatch.probe.time.GcSentinel;
import io.stallwatch.probe.time.Loop;
import io.stallwatch.vocabulary.Metric;
import java.time.Duration;
import java.util.Map;
import java.util.function.Supplier;

/**
 * The floor that kernel and hypervisor set: how late short sleeps end, all the time, and now and then the longest gap
 * in a busy loop, as {@code redis-cli --intrinsic-latency} measures it. The probe's own pauses are left out of both.
 */
final class IntrinsicLatency implements AutoCloseable {
    private static final long SLEEP_NANOS = Duration.ofMillis(10).toNanos();
    private static final long BURST_NANOS = Duration.ofMillis(10).toNanos();
    private static final long BURST_INTERVAL_NANOS = Duration.ofSeconds(10).toNanos();

    /** A poor VM pauses for up to 40 ms and may leave no trace of it. A longer gap needs the host to confirm it. */
    private static final long DOUBTFUL_MICROS = 50_000;

    /** With one CPU, a busy loop would take it from Redis. */
    private final boolean mayBurst = Runtime.getRuntime().availableProcessors() > 1;

    private final Loop loop = new Loop("intrinsic", this::step);
    private final GcSentinel gc = new GcSentinel();
    private final PauseWitness witness;
    private long nextBurstNanos = System.nanoTime() + Duration.ofSeconds(3).toNanos();

    private long lateCount;
    private long lateSumMicros;
    private long lateMaxMicros;
    private long gapMaxMicros = -1;

    IntrinsicLatency(ProcFs proc, Supplier<HostTrend> trends) {
        witness = new PauseWitness(proc, trends);
    }

    void start() {
        loop.start();
    }

    synchronized void drainTo(Map<Metric, Long> values) {
        if (lateCount > 0) {
            values.put(Metric.JITTER_MAX_MICROS, lateMaxMicros);
            values.put(Metric.JITTER_MEAN_MICROS, lateSumMicros / lateCount);
        }
        if (gapMaxMicros >= 0) {
            values.put(Metric.INTRINSIC_MAX_MICROS, gapMaxMicros);
        }
        lateCount = 0;
        lateSumMicros = 0;
        lateMaxMicros = 0;
        gapMaxMicros = -1;
    }

    @Override
    public void close() {
        loop.close();
    }

    private void step() {
        witness.keepBaseline(System.nanoTime());
        long dueNanos = System.nanoTime() + SLEEP_NANOS;
        loop.sleepUntil(dueNanos);
        long wokeNanos = System.nanoTime();
        long lateMicros = (wokeNanos - dueNanos) / 1_000;
        if (lateMicros >= 0 && isTheHosts(lateMicros)) {
            recordLateness(lateMicros);
        }
        if (mayBurst && wokeNanos - nextBurstNanos >= 0) {
            nextBurstNanos = wokeNanos + BURST_INTERVAL_NANOS;
            long gapMicros = longestGapNanos() / 1_000;
            if (isTheHosts(gapMicros)) {
                recordGap(gapMicros);
            }
        }
    }

    private boolean isTheHosts(long pauseMicros) {
        return !gc.collected()
                && (pauseMicros < DOUBTFUL_MICROS || witness.explain(pauseMicros) != PauseWitness.Reason.PROBE);
    }

    private static long longestGapNanos() {
        long startNanos = System.nanoTime();
        long longestNanos = 0;
        for (long previous = startNanos; previous - startNanos < BURST_NANOS; ) {
            long now = System.nanoTime();
            longestNanos = Math.max(longestNanos, now - previous);
            previous = now;
        }
        return longestNanos;
    }

    private synchronized void recordLateness(long micros) {
        lateCount++;
        lateSumMicros += micros;
        lateMaxMicros = Math.max(lateMaxMicros, micros);
    }

    private synchronized void recordGap(long micros) {
        gapMaxMicros = Math.max(gapMaxMicros, micros);
    }
}
