package io.stallwatch.probe.watch;

import io.stallwatch.probe.counters.ServerReader;
import io.stallwatch.probe.host.LocalHost;
import io.stallwatch.probe.linux.LinuxProcess;
import io.stallwatch.probe.ping.Placement;
import io.stallwatch.v1.BlindSpot;
import io.stallwatch.v1.Instance;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Who a watched server is, where it runs and what cannot be seen of it. The collector's thread keeps this current. */
final class Identity {
    private static final long PROCESS_REFRESH_NANOS = Duration.ofSeconds(10).toNanos();
    private static final long SEARCH_AGAIN_NANOS = Duration.ofMinutes(1).toNanos();
    private static final long SLOW_SPACING_MICROS = 2_000_000;

    private final Target target;
    private final LocalHost host;
    private final Locator locator;
    private volatile Placement placement = Placement.REMOTE;
    private volatile @Nullable Instance instance;
    private String id = "";
    private String locatedRunId = "";
    private long locatedNanos;
    private Instance surroundings = Instance.getDefaultInstance();
    private long surroundingsNanos;

    Identity(Target target, LocalHost host) {
        this.target = target;
        this.host = host;
        locator = new Locator(target, host);
    }

    Placement placement() {
        return placement;
    }

    /** Empty until the first attempt to reach the server has ended. It has no state; the pinger knows that. */
    Optional<Instance> instance() {
        return Optional.ofNullable(instance);
    }

    /** Keeps what is known from before, if anything is. */
    void unanswered(List<BlindSpot> refusals) {
        if (id.isEmpty()) {
            settle(locator.guess());
        }
        if (locatedRunId.isEmpty()) {
            // With no answer there was no search for the process, and so nothing to say about not finding it.
            instance = surroundings.toBuilder()
                    .clearBlindSpots()
                    .addAllBlindSpots(refusals)
                    .build();
        }
    }

    void answered(ServerReader.Reading reading, int clientPort, ServerReader reader, long spacingMicros) {
        long nowNanos = System.nanoTime();
        String run = "run " + reading.snapshot().runId();
        boolean stillMissing =
                placement.local() && placement.process().isEmpty() && nowNanos - locatedNanos > SEARCH_AGAIN_NANOS;
        if (!run.equals(locatedRunId) || stillMissing) {
            locatedRunId = run;
            locatedNanos = nowNanos;
            settle(locator.find(reading.info(), reading.snapshot().askedNanos(), clientPort));
        } else if (nowNanos - surroundingsNanos > PROCESS_REFRESH_NANOS) {
            lookAround();
        }
        Instance.Builder described = reader.describe(reading.info()).toBuilder()
                .addAllBlindSpots(reader.blindSpots())
                .mergeFrom(surroundings);
        if (spacingMicros >= SLOW_SPACING_MICROS) {
            described.addBlindSpots(blindSpot(
                    "each second's counters",
                    "INFO is slow on this server, so the probe reads it less often",
                    "See info_micros; very many clients or databases are the usual reason"));
        }
        instance = described.build();
    }

    private void settle(Locator.Location location) {
        id = location.id();
        placement = location.placement();
        lookAround();
    }

    private void lookAround() {
        Instance.Builder around = Instance.newBuilder()
                .setId(id)
                .putAllLabels(target.labels())
                .setProbeHost(host.facts().host())
                .setLocal(placement.local())
                .addAllBlindSpots(blindSpots());
        placement.process().map(host.facts()::describe).ifPresent(around::setProcess);
        surroundings = around.build();
        surroundingsNanos = System.nanoTime();
    }

    private List<BlindSpot> blindSpots() {
        String subject = "the main thread, swap and CPU waits";
        List<BlindSpot> spots = new ArrayList<>();
        Optional<LinuxProcess> process = placement.process();
        if (!placement.local()) {
            spots.add(blindSpot(subject, "the server is on another host", "Run a probe on the server's host"));
        } else if (process.isEmpty()) {
            spots.add(blindSpot(
                    subject,
                    "/proc does not show the server's process",
                    "Run the probe on Linux, in the host's PID namespace, without hidepid or ProtectProc"));
        } else if (process.get().schedStat().isEmpty()) {
            spots.add(blindSpot(subject, "this kernel has no schedstat", "Use a kernel with CONFIG_SCHED_INFO"));
        } else if (!process.get().showsWaits()) {
            spots.add(blindSpot(
                    "the call and file in which the server is blocked",
                    "the probe has no ptrace rights over the server",
                    "Grant CAP_SYS_PTRACE and CAP_DAC_READ_SEARCH; they are close to root, so read the manual's"
                            + " security page first"));
        }
        return spots;
    }

    private static BlindSpot blindSpot(String subject, String reason, String fix) {
        return BlindSpot.newBuilder()
                .setSubject(subject)
                .setReason(reason)
                .setFix(fix)
                .build();
    }
}
