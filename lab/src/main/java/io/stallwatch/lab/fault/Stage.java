package io.stallwatch.lab.fault;

import io.stallwatch.lab.Child;
import io.stallwatch.lab.Leftovers;
import io.stallwatch.lab.RedisBinary;
import io.stallwatch.lab.RedisServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Owns all that faults start or change, and undoes it, newest first, when it is closed or the JVM ends. */
public final class Stage implements AutoCloseable {
    private final Deque<Runnable> undos = new ArrayDeque<>();
    private final boolean privileged;
    private final List<String> serverOptions;

    /** {@code serverOptions} go to every server. Only a privileged stage touches anything but its own processes. */
    public Stage(boolean privileged, List<String> serverOptions) {
        this.privileged = privileged;
        this.serverOptions = serverOptions;
    }

    /** {@code wanted} megabytes, or a quarter of the memory that is free if that is less. */
    static int affordableMegabytes(int wanted) {
        long freeBytes = Math.min(
                firstNumber(Path.of("/proc/meminfo"), "MemAvailable:", 2L << 20) << 10,
                Math.min(
                        firstNumber(Path.of("/sys/fs/cgroup/memory.max"), "", Long.MAX_VALUE),
                        firstNumber(Path.of("/sys/fs/cgroup/memory/memory.limit_in_bytes"), "", Long.MAX_VALUE)));
        return (int) Math.min(wanted, (freeBytes / 4) >> 20);
    }

    /** As many of a million small keys or members as the free memory allows. */
    static int million() {
        return affordableMegabytes(250) * 4_000;
    }

    RedisServer redis(String options) {
        return redis(RedisBinary.DEFAULT, Map.of(), options);
    }

    RedisServer redis(RedisBinary binary, Map<String, String> environment, String options) {
        List<String> words = new ArrayList<>(serverOptions);
        Stream.of(options.split(" ")).filter(word -> !word.isEmpty()).forEach(words::add);
        RedisServer server = RedisServer.start(binary, environment, words.toArray(String[]::new));
        onClose(server::close);
        return server;
    }

    List<RawClient> clients(RedisServer server, int count) {
        List<RawClient> clients = new ArrayList<>();
        onClose(() -> clients.forEach(RawClient::close));
        try {
            IntStream.range(0, count).forEach(i -> clients.add(new RawClient(server.port())));
        } catch (UncheckedIOException e) {
            throw new UnavailableException(e);
        }
        return clients;
    }

    /** Keeps a few thousand ordinary commands a second going until the stage closes. */
    public void addBackgroundLoad(RedisServer server) {
        BackgroundLoad load = new BackgroundLoad(server.port());
        onClose(load::close);
    }

    Child spawn(Object... command) {
        require(command[0].toString());
        Child child = Child.start(command);
        onClose(child::close);
        return child;
    }

    /** Runs a program that needs no privilege, but may be missing. */
    String tool(Object... command) {
        require(command[0].toString());
        try {
            return Child.run(command);
        } catch (IllegalStateException e) {
            throw new UnavailableException(e);
        }
    }

    String asRoot(Object... command) {
        requireRoot();
        return tool(command);
    }

    /** Writes to a file of /proc or /sys. */
    void setAsRoot(Path file, Object value) {
        requireRoot();
        try {
            Files.writeString(file, value.toString());
        } catch (IOException e) {
            throw new UnavailableException("cannot write " + file + ": " + e.getMessage());
        }
    }

    void requireRoot() {
        if (!privileged || !System.getProperty("user.name").equals("root")) {
            throw new UnavailableException("needs --privileged, as root");
        }
    }

    /** Returns the means to undo it sooner. */
    Runnable onClose(Runnable undo) {
        Runnable once = Leftovers.register(undo);
        undos.push(once);
        return once;
    }

    @Override
    public void close() {
        while (!undos.isEmpty()) {
            undos.pop().run();
        }
    }

    static List<String> lines(Path file) {
        try {
            return Files.readAllLines(file);
        } catch (IOException absent) {
            return List.of();
        }
    }

    private static void require(String program) {
        if (!program.contains("/") && RedisBinary.onPath(program).isEmpty()) {
            throw new UnavailableException(program + " is not installed");
        }
    }

    private static long firstNumber(Path file, String key, long otherwise) {
        return lines(file).stream()
                .filter(line -> line.matches(key + "\\s*\\d{1,18}( kB)?"))
                .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                .findFirst()
                .orElse(otherwise);
    }
}
