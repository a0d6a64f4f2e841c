package io.stallwatch.probe.host;

import io.stallwatch.probe.linux.HostCounters;
import io.stallwatch.probe.linux.ProcFs;
import io.stallwatch.probe.linux.SchedStat;
import java.util.function.Supplier;

/**
 * Tells why the thread that owns it stood still. Garbage collection, a signal or a frozen cgroup leave no mark on the
 * host's counters, and so count as the probe's own pause.
 */
public final class PauseWitness {
    private static final long BASELINE_NANOS = 1_000_000_000;

    private final ProcFs proc;
    private final Supplier<HostTrend> trends;
    private HostTrend trend;
    private long waitedMicros = -1;
    private long baselineNanos;

    public enum Reason {
        /** The whole host stood still. */
        HOST,
        /** The thread was ready to run and got no CPU. */
        NO_CPU,
        PROBE
    }

    public PauseWitness(ProcFs proc, Supplier<HostTrend> trends) {
        this.proc = proc;
        this.trends = trends;
        trend = trends.get();
    }

    /** Call this while all is well, so that there is a recent reading from before any pause. */
    public void keepBaseline(long nowNanos) {
        trend = trends.get();
        if (waitedMicros < 0 || nowNanos - baselineNanos > BASELINE_NANOS) {
            waitedMicros = waitedMicros();
            baselineNanos = nowNanos;
        }
    }

    /** The host's counters before the pause. */
    public HostCounters before() {
        return trend.latest();
    }

    public Reason explain(long pauseMicros) {
        long waitedBefore = waitedMicros;
        waitedMicros = waitedMicros();
        if (trend.explainsPause(HostCounters.read(proc), pauseMicros)) {
            return Reason.HOST;
        }
        return waitedBefore >= 0 && waitedMicros - waitedBefore >= pauseMicros * 3 / 4 ? Reason.NO_CPU : Reason.PROBE;
    }

    private long waitedMicros() {
        return SchedStat.ofCurrentThread(proc).map(SchedStat::waitingMicros).orElse(0L);
    }
}
