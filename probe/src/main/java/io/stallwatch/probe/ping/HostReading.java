package io.stallwatch.probe.ping;

import io.stallwatch.probe.linux.DiskCounters;
import io.stallwatch.probe.linux.HostCounters;
import io.stallwatch.probe.linux.LinuxProcess;
import io.stallwatch.probe.linux.NetworkNamespace;
import io.stallwatch.probe.linux.ProcFs;
import io.stallwatch.v1.HostActivity;
import io.stallwatch.vocabulary.Metric;
import java.util.Optional;
import java.util.OptionalLong;

/** The host's totals at one end of a stall. */
record HostReading(HostCounters counters, DiskCounters disks, OptionalLong tcpRetransmits) {
    static HostReading take(ProcFs proc, Optional<LinuxProcess> server) {
        NetworkNamespace ours = NetworkNamespace.ours(proc);
        OptionalLong retransmits = ours.tcpRetransmits();
        long servers = server.map(LinuxProcess::network)
                .filter(network -> !network.isSameAs(ours))
                .map(network -> network.tcpRetransmits().orElse(0))
                .orElse(0L);
        return new HostReading(
                HostCounters.read(proc),
                new DiskCounters(proc),
                retransmits.isPresent() ? OptionalLong.of(retransmits.getAsLong() + servers) : retransmits);
    }

    static HostActivity.Builder between(HostCounters then, HostCounters now) {
        HostActivity.Builder activity = HostActivity.newBuilder();
        now.since(then, Metric.HOST_STEAL_MICROS).ifPresent(activity::setStealMicros);
        now.since(then, Metric.HOST_CPU_PRESSURE_MICROS).ifPresent(activity::setCpuPressureMicros);
        now.since(then, Metric.HOST_MEMORY_PRESSURE_MICROS).ifPresent(activity::setMemoryPressureMicros);
        now.since(then, Metric.HOST_IO_PRESSURE_MICROS).ifPresent(activity::setIoPressureMicros);
        now.since(then, Metric.HOST_SWAP_IN_PAGES).ifPresent(activity::setSwapInPages);
        return activity;
    }

    /** A remote server shares nothing with this host but the network. */
    HostActivity.Builder since(HostReading earlier, boolean local) {
        HostActivity.Builder activity = local ? between(earlier.counters, counters) : HostActivity.newBuilder();
        if (local) {
            disks.describeBusiestSince(earlier.disks, activity);
        }
        if (tcpRetransmits.isPresent() && earlier.tcpRetransmits.isPresent()) {
            activity.setTcpRetransmits(Math.max(0, tcpRetransmits.getAsLong() - earlier.tcpRetransmits.getAsLong()));
        }
        return activity;
    }
}
