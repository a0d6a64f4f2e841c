package io.stallwatch.probe.discovery;

import io.stallwatch.probe.linux.LinuxProcess;
import io.stallwatch.probe.linux.NetworkNamespace;
import io.stallwatch.probe.linux.NetworkNamespace.TcpListener;
import io.stallwatch.probe.linux.NetworkNamespace.UnixListener;
import io.stallwatch.probe.redis.Credentials;
import io.stallwatch.probe.redis.RedisUrl;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Finds an address on which a server's process listens. With ptrace rights, its descriptors prove which listeners are
 * its own. Without them, a listener must be the one that its title names and belong to its user.
 */
final class ServerAddress {
    /** "redis-server *:6379 [cluster]", or the arguments of a server that keeps its title. */
    private static final Pattern PORT = Pattern.compile(" (?:[^ /]*:|--port |--tls-port )([1-9]\\d{0,4})(?= |$)");

    private static final Pattern SOCKET = Pattern.compile(" (?:unixsocket:|--unixsocket )(/\\S+)");
    private static final int DEFAULT_PORT = 6379;

    private final LinuxProcess process;
    private final String title;
    private final NetworkNamespace network;
    private final boolean inOurNetwork;
    private final List<String> ownSockets;

    ServerAddress(LinuxProcess process, String title) {
        this.process = process;
        this.title = title;
        network = process.network();
        inOurNetwork = network.isSameAs(NetworkNamespace.ours(process.proc()));
        ownSockets = process.socketInodes();
    }

    /** Empty while the server does not listen, or only where we cannot reach. */
    Optional<RedisUrl> find() {
        return tcp().or(this::unix);
    }

    private Optional<RedisUrl> tcp() {
        Matcher named = PORT.matcher(title);
        boolean isNamed = named.find();
        if (!isNamed && ownSockets.isEmpty() && SOCKET.matcher(title).find()) {
            return Optional.empty();
        }
        int port = isNamed ? Integer.parseInt(named.group(1)) : DEFAULT_PORT;
        long uid = process.status().effectiveUid().orElse(-1);
        // A Cluster's bus is on a higher port than its clients'.
        return network.tcpListeners().stream()
                .filter(listener -> ownSockets.isEmpty()
                        ? listener.port() == port && listener.uid() == uid && fitsTitle(listener)
                        : ownSockets.contains(listener.inode()) && (!isNamed || listener.port() == port))
                .sorted(Comparator.comparingInt(TcpListener::port)
                        .thenComparing(listener -> !(listener.address() instanceof Inet4Address))
                        .thenComparing(listener -> !listener.address().isLoopbackAddress()))
                .flatMap(
                        listener -> reachable(listener.address())
                                .map(host -> new RedisUrl(host, listener.port(), Credentials.NONE, null))
                                .stream())
                .findFirst();
    }

    /** Two programs of one user may have the same port on different addresses. */
    private boolean fitsTitle(TcpListener listener) {
        boolean namesIpv4 = title.matches(".* \\d+\\.\\d+\\.\\d+\\.\\d+:\\d+.*");
        return !namesIpv4 || title.contains(" " + listener.address().getHostAddress() + ":");
    }

    private Optional<String> reachable(InetAddress bound) {
        if (!bound.isAnyLocalAddress()) {
            return inOurNetwork || !bound.isLoopbackAddress() ? Optional.of(bound.getHostAddress()) : Optional.empty();
        } else if (inOurNetwork) {
            return Optional.of(bound instanceof Inet4Address ? "127.0.0.1" : "::1");
        }
        return network.addresses().stream()
                .filter(address -> bound instanceof Inet4Address)
                .findFirst();
    }

    private Optional<RedisUrl> unix() {
        Matcher named = SOCKET.matcher(title);
        String path = named.find() ? named.group(1) : "";
        return network.unixListeners().stream()
                .filter(listener ->
                        ownSockets.isEmpty() ? listener.path().equals(path) : ownSockets.contains(listener.inode()))
                .map(UnixListener::path)
                .flatMap(socket -> process.pathFromHere(socket).stream())
                .map(socket -> new RedisUrl(socket, 0, Credentials.NONE, null))
                .findFirst();
    }
}
