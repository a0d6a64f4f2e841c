package io.stallwatch.probe.ping;

import io.stallwatch.probe.host.LocalHost;
import io.stallwatch.probe.linux.Cgroup;
import io.stallwatch.probe.linux.LinuxProcess;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.HostActivity;
import io.stallwatch.v1.Neighbour;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Watches the server's main thread and its host while a PING is overdue. One wait at a time, on the ping thread. */
final class FlightRecorder {
    /** In a storm, a reading of the host this fresh serves as the start of the next stall too. */
    private static final long REUSE_NANOS = Duration.ofMillis(50).toNanos();

    private final LocalHost host;
    private @Nullable HostReading latestReading;
    private @Nullable Recording recording;

    private static final class Recording {
        final Placement placement;
        final Optional<Cgroup> cgroup;
        final Optional<ThreadSampler> thread;
        final OptionalLong throttledMicros;
        final HostReading host;

        @Nullable
        CompletableFuture<List<Neighbour>> neighbours;

        Recording(Placement placement, FlightRecorder recorder) {
            this.placement = placement;
            cgroup = placement.process().map(LinuxProcess::cgroup);
            thread = placement.process().flatMap(process -> ThreadSampler.start(process, cgroup.orElseThrow()));
            // Before the slower readings, so that they leave no hole in the samples.
            thread.ifPresent(sampler -> sampler.sample(System.nanoTime()));
            throttledMicros = throttledNow();
            host = recorder.recentReading(placement);
        }

        OptionalLong throttledNow() {
            return cgroup.map(Cgroup::throttledMicros).orElse(OptionalLong.empty());
        }
    }

    FlightRecorder(LocalHost host) {
        this.host = host;
    }

    /** Takes one sample. The first after {@link #reset} starts a recording. */
    void sample(Placement placement) {
        if (recording == null) {
            recording = new Recording(placement, this);
        } else if (recording.thread.isPresent()) {
            ThreadSampler thread = recording.thread.get();
            thread.sample(System.nanoTime());
            if (recording.neighbours == null && thread.hasWaitedForOthers()) {
                recording.neighbours = host.neighbours().request();
            }
        }
    }

    /** Adds what has been recorded so far to a stall's evidence. */
    RecordedStall describe(long startNanos, long endNanos, Evidence.Builder evidence) {
        if (recording == null) {
            return new RecordedStall(startNanos, endNanos, evidence.build(), RecordedStall.NO_SURVEY);
        }
        recording.thread.flatMap(thread -> thread.activity(endNanos)).ifPresent(evidence::setThread);
        HostActivity.Builder activity = read(recording.placement).since(recording.host, recording.placement.local());
        OptionalLong throttled = recording.throttledNow();
        if (throttled.isPresent() && recording.throttledMicros.isPresent()) {
            activity.setThrottledMicros(Math.max(0, throttled.getAsLong() - recording.throttledMicros.getAsLong()));
        }
        if (!activity.build().equals(HostActivity.getDefaultInstance())) {
            evidence.setHost(activity);
        }
        return new RecordedStall(
                startNanos,
                endNanos,
                evidence.build(),
                recording.neighbours == null ? RecordedStall.NO_SURVEY : recording.neighbours);
    }

    void reset() {
        recording = null;
    }

    private HostReading recentReading(Placement placement) {
        return latestReading != null
                        && System.nanoTime() - latestReading.counters().atNanos() < REUSE_NANOS
                ? latestReading
                : read(placement);
    }

    private HostReading read(Placement placement) {
        latestReading = HostReading.take(host.proc(), placement.process());
        return latestReading;
    }
}
