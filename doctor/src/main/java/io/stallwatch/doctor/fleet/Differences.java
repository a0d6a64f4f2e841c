package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.doctor.facts.Readings.CommandUse;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.ServerProcess;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.CommandKey;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What sets one instance apart from most of its group. */
final class Differences {
    private static final int FACTOR = 3;
    private static final int MAX_PEERS = 301;
    private static final int MAX_SHOWN = 6;

    private Differences() {}

    /** A sentence for each. */
    static List<String> of(InstanceFacts one, List<InstanceFacts> peers) {
        List<InstanceFacts> group = sample(peers);
        List<String> found = new ArrayList<>();
        one.readings().commands().entrySet().stream()
                .max(Comparator.comparingLong(use -> use.getValue().micros()))
                .map(Map.Entry::getKey)
                .ifPresent(command -> larger(
                                one,
                                group,
                                "Time in " + new CommandKey(command, ""),
                                Amounts::duration,
                                peer -> peer.readings()
                                        .commands()
                                        .getOrDefault(command, new CommandUse(0, 0))
                                        .micros())
                        .ifPresent(found::add));
        Stream.of(
                        larger(one, group, "Commands a second", Amounts::count, peer -> rate(peer, Metric.COMMANDS)),
                        larger(one, group, "Clients", Amounts::count, peer -> rate(peer, Metric.CLIENTS)),
                        larger(one, group, "Memory", Amounts::bytes, peer -> rate(peer, Metric.USED_MEMORY_BYTES)),
                        larger(one, group, "Memory in swap", Amounts::bytes, peer -> rate(peer, Metric.SWAP_BYTES)),
                        larger(
                                one,
                                group,
                                "Wait for a CPU in each second",
                                Amounts::duration,
                                peer -> rate(peer, Metric.CPU_WAIT_MICROS)),
                        larger(
                                one,
                                group,
                                "The host's own pauses",
                                Amounts::duration,
                                peer -> rate(peer, Metric.JITTER_MAX_MICROS)),
                        other(one, group, "Version", Instance::getVersion),
                        other(one, group, "Role", Instance::getRole),
                        other(
                                one,
                                group,
                                "Huge pages",
                                peer -> peer.getProcess().getHugePagesInEffect() ? "on" : "off"),
                        other(one, group, "CPU quota in millicores", peer -> quota(peer.getProcess())))
                .flatMap(Optional::stream)
                .forEach(found::add);
        for (Setting setting : ConfigDrift.SETTINGS) {
            other(
                            one,
                            group,
                            setting.id(),
                            peer -> setting.of(peer)
                                    .map(value -> '"' + value + '"')
                                    .orElse(""))
                    .ifPresent(found::add);
        }
        return found.subList(0, Math.min(MAX_SHOWN, found.size()));
    }

    /** A few hundred peers tell what is usual as well as ten thousand do. */
    private static List<InstanceFacts> sample(List<InstanceFacts> peers) {
        List<InstanceFacts> shuffled = new ArrayList<>(peers);
        Collections.shuffle(shuffled, new Random(0));
        return shuffled.subList(0, Math.min(MAX_PEERS, peers.size()));
    }

    static long median(List<InstanceFacts> group, ToLongFunction<InstanceFacts> figure) {
        return group.stream().mapToLong(figure).sorted().toArray()[(group.size() - 1) / 2];
    }

    private static Optional<String> larger(
            InstanceFacts one,
            List<InstanceFacts> group,
            String what,
            Function<Long, String> amount,
            ToLongFunction<InstanceFacts> figure) {
        long own = figure.applyAsLong(one);
        long usual = median(group, figure);
        return own > FACTOR * Math.max(1, usual)
                ? Optional.of(what + ": " + amount.apply(own) + " here, and " + amount.apply(usual) + " on its peers.")
                : Optional.empty();
    }

    /** An empty trait is an unknown one. */
    private static Optional<String> other(
            InstanceFacts one, List<InstanceFacts> group, String what, Function<Instance, String> trait) {
        String own = trait.apply(one.instance());
        return group.stream()
                .collect(Collectors.groupingBy(peer -> trait.apply(peer.instance()), Collectors.counting()))
                .entrySet()
                .stream()
                .filter(usual -> usual.getValue() * 2 > group.size())
                .map(Map.Entry::getKey)
                .filter(usual -> !usual.isEmpty() && !own.isEmpty() && !usual.equals(own))
                .findAny()
                .map(usual -> what + ": " + own + " here, and " + usual + " on its peers.");
    }

    private static long rate(InstanceFacts instance, Metric metric) {
        return instance.reading(metric).map(reading -> (long) reading.mean()).orElse(0L);
    }

    private static String quota(ServerProcess process) {
        return process.getCpuQuotaMillicores() == 0 ? "none" : String.valueOf(process.getCpuQuotaMillicores());
    }
}
