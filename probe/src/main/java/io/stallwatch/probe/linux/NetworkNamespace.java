package io.stallwatch.probe.linux;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;

/** The sockets and counters of one network namespace, which anyone may read through any of its processes. */
public final class NetworkNamespace {
    private static final String LISTENING = "0A";
    private static final String ACCEPTS_CONNECTIONS = "00010000";

    private final ProcFs proc;
    private final String directory;

    public record TcpListener(InetAddress address, int port, long uid, String inode) {}

    public record UnixListener(String path, String inode) {}

    NetworkNamespace(ProcFs proc, String directory) {
        this.proc = proc;
        this.directory = directory;
    }

    public static NetworkNamespace ours(ProcFs proc) {
        return new NetworkNamespace(proc, "proc/self/net/");
    }

    /** The namespace of process 1, or ours if that is out of sight. */
    public static NetworkNamespace hosts(ProcFs proc) {
        return proc.attribute("proc/1/net/tcp", "ino").isPresent()
                ? new NetworkNamespace(proc, "proc/1/net/")
                : ours(proc);
    }

    /** The link that names a namespace needs ptrace rights; the inode of one of its files does not. */
    public boolean isSameAs(NetworkNamespace other) {
        return proc.attribute(directory + "tcp", "ino").equals(other.proc.attribute(other.directory + "tcp", "ino"));
    }

    public OptionalLong tcpRetransmits() {
        List<List<String>> table = proc.read(directory + "snmp")
                .lines()
                .filter(line -> line.startsWith("Tcp:"))
                .map(ProcText::words)
                .toList();
        return table.size() < 2
                ? OptionalLong.empty()
                : ProcText.number(table.get(1), table.get(0).indexOf("RetransSegs"));
    }

    /** The kernel lists listeners first, so this never walks a busy host's connections. */
    public List<TcpListener> tcpListeners() {
        return Stream.of("tcp", "tcp6")
                .flatMap(table -> proc
                        .leadingLines(
                                directory + table,
                                line -> line.contains("local_address") || line.contains(" " + LISTENING + " "))
                        .stream())
                .flatMap(line -> tcpListener(ProcText.words(line)).stream())
                .toList();
    }

    public List<UnixListener> unixListeners() {
        return proc.matchingLines(directory + "unix", line -> line.contains(ACCEPTS_CONNECTIONS)).stream()
                .map(ProcText::words)
                .filter(row -> row.size() == 8
                        && row.get(3).equals(ACCEPTS_CONNECTIONS)
                        && row.get(7).startsWith("/"))
                .map(row -> new UnixListener(row.get(7), row.get(6)))
                .toList();
    }

    /** Whether a connection from this port ends here. */
    public boolean hasPeerPort(int port) {
        String suffix = String.format(Locale.ROOT, ":%04X 01 ", port);
        return Stream.of("tcp", "tcp6")
                .anyMatch(table -> !proc.matchingLines(directory + table, line -> line.contains(suffix))
                        .isEmpty());
    }

    /** Its own IPv4 addresses, without loopback. */
    public List<String> addresses() {
        List<String> addresses = new ArrayList<>();
        String previous = "";
        for (String line : proc.read(directory + "fib_trie").lines().toList()) {
            String address = previous.substring(previous.lastIndexOf(' ') + 1);
            if (line.contains("/32 host LOCAL") && !address.startsWith("127.") && !addresses.contains(address)) {
                addresses.add(address);
            }
            previous = line;
        }
        return addresses;
    }

    private static Optional<TcpListener> tcpListener(List<String> row) {
        if (row.size() < 10 || !row.get(1).matches("(\\p{XDigit}{8}|\\p{XDigit}{32}):\\p{XDigit}{4}")) {
            return Optional.empty();
        }
        String hex = row.get(1).substring(0, row.get(1).indexOf(':'));
        // An address is printed as 32-bit words in the machine's byte order.
        ByteBuffer address = ByteBuffer.allocate(hex.length() / 2).order(ByteOrder.nativeOrder());
        for (int word = 0; word < hex.length(); word += 8) {
            address.putInt(HexFormat.fromHexDigits(hex, word, word + 8));
        }
        try {
            return Optional.of(new TcpListener(
                    InetAddress.getByAddress(address.array()),
                    Integer.parseInt(row.get(1).substring(hex.length() + 1), 16),
                    ProcText.number(row, 7).orElse(-1),
                    row.get(9)));
        } catch (UnknownHostException wrongLength) {
            return Optional.empty();
        }
    }
}
