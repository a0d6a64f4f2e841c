package io.stallwatch.rig;

import io.stallwatch.lab.Child;
import io.stallwatch.lab.Leftovers;
import io.stallwatch.lab.RedisServer;
import io.stallwatch.lab.Waiting;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.InstanceState;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** A probe in a process of its own. */
public final class ProbeProcess implements AutoCloseable {
    private final Launcher launcher;
    private final Path dataDirectory = Leftovers.newDirectory();
    private final List<Object> arguments = new ArrayList<>();
    private Child process;

    private ProbeProcess(Launcher launcher, String aggregator, List<?> flags) {
        this.launcher = launcher;
        Child.run("chmod", "a+rwx", dataDirectory);
        arguments.addAll(List.of("probe", "--aggregator", aggregator, "--data-dir", dataDirectory));
        arguments.addAll(flags);
        process = launcher.start(arguments.toArray());
    }

    /** Does not wait for anything. */
    public static ProbeProcess start(Launcher launcher, String aggregator, List<?> flags) {
        return new ProbeProcess(launcher, aggregator, flags);
    }

    /** Returns once the aggregator has seen each server up. */
    public static ProbeProcess watching(AggregatorProcess aggregator, RedisServer... servers) {
        ProbeProcess probe = start(Launcher.CHECKOUT, aggregator.address(), flagsFor(List.of(servers)));
        for (RedisServer server : servers) {
            awaitWatched(aggregator, server);
        }
        return probe;
    }

    public static List<String> flagsFor(List<RedisServer> servers) {
        return servers.stream().map(server -> "--redis=" + server.url()).toList();
    }

    /** Waits until a probe has read the server's counters, which the verdict of a stall needs; returns its id. */
    public static String awaitWatched(AggregatorProcess aggregator, RedisServer server) {
        Waiting.until(
                "a probe to report " + server.url(),
                Duration.ofSeconds(60),
                () -> aggregator
                        .instance(server)
                        .filter(instance -> instance.getState() == InstanceState.INSTANCE_STATE_UP
                                && !instance.getRunId().isEmpty())
                        .isPresent());
        return aggregator.instance(server).map(Instance::getId).orElseThrow();
    }

    public Child process() {
        return process;
    }

    public Path dataDirectory() {
        return dataDirectory;
    }

    /** Kills it with SIGKILL if it runs, and starts it again on the same directory. */
    public void restart() {
        close();
        process = launcher.start(arguments.toArray());
    }

    /** Kills it with SIGKILL. */
    @Override
    public void close() {
        process.close();
    }
}
