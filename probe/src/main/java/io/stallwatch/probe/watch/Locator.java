package io.stallwatch.probe.watch;

import io.stallwatch.probe.host.LocalHost;
import io.stallwatch.probe.linux.LinuxProcess;
import io.stallwatch.probe.linux.NetworkNamespace;
import io.stallwatch.probe.linux.ProcFs;
import io.stallwatch.probe.ping.Placement;
import io.stallwatch.probe.redis.RedisUrl;
import io.stallwatch.vocabulary.InfoReply;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Optional;

/** Works out where a target runs, and from that its instance id. */
final class Locator {
    /** /proc rounds user and system time down to 10 ms each. */
    private static final long CPU_SLACK_MICROS = 30_000;

    private final Target target;
    private final LocalHost host;
    private final ProcFs proc;

    record Location(String id, Placement placement) {}

    Locator(Target target, LocalHost host) {
        this.target = target;
        this.host = host;
        proc = host.proc();
    }

    /** The best that can be said of a server that has not answered INFO. */
    Location guess() {
        Optional<LinuxProcess> process =
                Optional.ofNullable(target.discovered()).map(Target.Discovered::process);
        return locate(
                new Placement(process.isPresent() || isOwnAddress(), process),
                target.url().port());
    }

    Location find(InfoReply info, long askedNanos, int clientPort) {
        int ownPort = (int) info.number("tcp_port").orElse(0);
        boolean ownAddress = isOwnAddress();
        Optional<LinuxProcess> process = target.discovered() == null
                ? findProcess(info, askedNanos, clientPort, ownAddress)
                : Optional.of(target.discovered().process());
        // With no process to go by, a loopback address may still be a tunnel to another machine.
        boolean local = process.isPresent() || (ownAddress && looksLikeThisMachine(info));
        boolean mapped =
                target.url().isSocket() || process.filter(this::isInContainer).isPresent();
        return locate(
                new Placement(local, process), mapped ? ownPort : target.url().port());
    }

    private Location locate(Placement placement, int port) {
        RedisUrl url = target.url();
        if (!target.name().isEmpty()) {
            return new Location(target.name(), placement);
        } else if (!placement.local() && !isOwnAddress()) {
            return new Location(url.toString(), placement);
        }
        String container = placement
                .process()
                .filter(this::isInContainer)
                .map(process -> "/" + containerName(process))
                .orElse("");
        String path = url.host().replaceFirst("^/proc/\\d+/root/", "/");
        return new Location(host.name() + container + ":" + (port == 0 ? path : port), placement);
    }

    /**
     * INFO's process id alone proves nothing: a remote server's may belong to anything here, and every container has a
     * process 1. The process must also have used the CPU time that INFO tells, and hold the other end of our connection.
     */
    private Optional<LinuxProcess> findProcess(InfoReply info, long askedNanos, int clientPort, boolean ownAddress) {
        long pid = info.number("process_id").orElse(0);
        long cpuMicros = info.processCpuMicros().orElse(-CPU_SLACK_MICROS * 1_000);
        List<LinuxProcess> candidates = proc.pids().stream()
                .flatMap(each -> LinuxProcess.find(proc, each).stream())
                .filter(process -> process.cpuMicros()
                        .filter(now -> now >= cpuMicros - CPU_SLACK_MICROS
                                && now <= cpuMicros + CPU_SLACK_MICROS + 4 * (System.nanoTime() - askedNanos) / 1_000)
                        .isPresent())
                .filter(process -> process.status().innermostPid().orElse(-1) == pid)
                .filter(this::isReachedWithoutNetwork)
                .toList();
        if (ownAddress && candidates.size() == 1 && listens(candidates.get(0), info)) {
            return Optional.of(candidates.get(0));
        }
        List<LinuxProcess> peers = candidates.stream()
                .filter(process -> process.network().hasPeerPort(clientPort))
                .toList();
        return peers.size() == 1 ? Optional.of(peers.get(0)) : Optional.empty();
    }

    /** A probe that is itself in a container reaches other namespaces as an application on another host would. */
    private boolean isReachedWithoutNetwork(LinuxProcess process) {
        NetworkNamespace ours = NetworkNamespace.ours(proc);
        return target.url().isSocket()
                || ours.isSameAs(process.network())
                || ours.isSameAs(NetworkNamespace.hosts(proc));
    }

    private boolean listens(LinuxProcess process, InfoReply info) {
        long port = info.number("tcp_port").orElse(0);
        return port == 0 || process.network().tcpListeners().stream().anyMatch(listener -> listener.port() == port);
    }

    private boolean isInContainer(LinuxProcess process) {
        NetworkNamespace network = process.network();
        return process.mainThread().isPresent()
                && !network.isSameAs(NetworkNamespace.ours(proc))
                && !network.isSameAs(NetworkNamespace.hosts(proc));
    }

    private static String containerName(LinuxProcess process) {
        return process.cgroup()
                .containerId()
                .or(() -> process.network().addresses().stream().findFirst())
                .orElse("container");
    }

    private boolean looksLikeThisMachine(InfoReply info) {
        long memoryBytes = host.facts().host().getMemoryBytes();
        return info.text("os").contains(proc.read("proc/sys/kernel/osrelease").strip())
                && (memoryBytes == 0 || info.number("total_system_memory").orElse(memoryBytes) == memoryBytes);
    }

    private boolean isOwnAddress() {
        if (target.url().isSocket()) {
            return true;
        }
        try {
            InetAddress address = InetAddress.getByName(target.url().host());
            return address.isLoopbackAddress()
                    || address.isAnyLocalAddress()
                    || NetworkInterface.getByInetAddress(address) != null;
        } catch (UnknownHostException | SocketException e) {
            return false;
        }
    }
}
