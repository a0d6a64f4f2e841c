package io.stallwatch.probe.ping;

import io.stallwatch.probe.host.LocalHost;
import io.stallwatch.probe.host.PauseWitness;
import io.stallwatch.probe.linux.HostCounters;
import io.stallwatch.probe.linux.LinuxProcess;
import io.stallwatch.probe.linux.SchedStat;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.HostActivity;
import io.stallwatch.v1.ThreadActivity;
import io.stallwatch.v1.ThreadSpell;
import io.stallwatch.v1.ThreadState;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;

/** When the ping thread itself stood still, finds out whether the server did too. Only then is the pause a stall. */
final class SharedPauses {
    private static final long BASELINE_NANOS = Duration.ofSeconds(1).toNanos();

    private final LocalHost host;
    private final PauseWitness witness;
    private Optional<SchedStat> server = Optional.empty();
    private long usualWaitMicros;
    private long baselineNanos = System.nanoTime();
    private OptionalLong throttledMicros = OptionalLong.empty();

    SharedPauses(LocalHost host) {
        this.host = host;
        witness = new PauseWitness(host.proc(), host::trend);
    }

    void keepBaseline(long nowNanos, Placement placement) {
        if (placement.local()) {
            witness.keepBaseline(nowNanos);
            if (nowNanos - baselineNanos > BASELINE_NANOS) {
                usualWaitMicros = serverWaitSinceBaseline(placement);
                throttledMicros = throttledMicros(placement);
                baselineNanos = nowNanos;
            }
        }
    }

    /** What shows that the server shared the pause; empty if nothing does. */
    Optional<Evidence> confirm(long pauseMicros, Placement placement) {
        if (!placement.local()) {
            return Optional.empty();
        }
        PauseWitness.Reason reason = witness.explain(pauseMicros);
        if (reason == PauseWitness.Reason.HOST) {
            return Optional.of(Evidence.newBuilder()
                    .setHostPauseMicros(pauseMicros)
                    .setHost(hostSinceBaseline())
                    .build());
        }
        long waitedMicros = serverWaitSinceBaseline(placement) - usualWaitMicros;
        if (reason != PauseWitness.Reason.NO_CPU || waitedMicros < pauseMicros / 2) {
            return Optional.empty();
        }
        HostActivity.Builder activity = hostSinceBaseline();
        OptionalLong throttledNow = throttledMicros(placement);
        if (throttledNow.isPresent() && throttledMicros.isPresent()) {
            activity.setThrottledMicros(Math.max(0, throttledNow.getAsLong() - throttledMicros.getAsLong()));
        }
        return Optional.of(Evidence.newBuilder()
                .setThread(ThreadActivity.newBuilder()
                        .setObservedMicros(pauseMicros)
                        .setRunQueueMicros(Math.min(pauseMicros, waitedMicros))
                        .addSpells(ThreadSpell.newBuilder()
                                .setState(ThreadState.THREAD_STATE_RUNNABLE)
                                .setMicros(pauseMicros)))
                .setHost(activity)
                .build());
    }

    private static OptionalLong throttledMicros(Placement placement) {
        return placement
                .process()
                .map(process -> process.cgroup().throttledMicros())
                .orElse(OptionalLong.empty());
    }

    private HostActivity.Builder hostSinceBaseline() {
        return HostReading.between(witness.before(), HostCounters.read(host.proc()));
    }

    private long serverWaitSinceBaseline(Placement placement) {
        Optional<SchedStat> then = server;
        server = placement.process().flatMap(LinuxProcess::schedStat);
        return then.flatMap(earlier -> server.map(now -> Math.max(0, now.waitingMicros() - earlier.waitingMicros())))
                .orElse(0L);
    }
}
