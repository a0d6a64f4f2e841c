package io.stallwatch.lab.fault;

import io.stallwatch.lab.RedisServer;
import java.util.List;
import java.util.stream.Stream;

/**
 * One way to stall a server.
 *
 * @param cause the right verdict
 * @param story what happens, for people
 */
public record Fault(String name, String cause, String story, Script script) {
    /** Sets a server up, and returns it with the means to hurt it. */
    @FunctionalInterface
    public interface Script {
        /**
         * Everything it starts or changes goes through the stage, which undoes it.
         *
         * @throws UnavailableException if this machine cannot stage the fault
         */
        Staged prepare(Stage stage);
    }

    /** {@code strike} returns when the fault is over. */
    public record Staged(RedisServer server, Runnable strike) {}

    /** All of them. Those that need root refuse a stage that is not privileged. */
    public static List<Fault> all() {
        return Stream.of(
                        CommandFaults.ALL,
                        MemoryFaults.ALL,
                        ClientFaults.ALL,
                        ProcessFaults.ALL,
                        SystemFaults.ALL,
                        MixedFaults.ALL)
                .flatMap(List::stream)
                .toList();
    }

    public static Fault named(String name) {
        return all().stream()
                .filter(fault -> fault.name.equals(name))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("no fault is called " + name));
    }
}
