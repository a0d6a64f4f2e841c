package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.advice.Remedies;
import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.ServerProcess;
import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.v1.Stall;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One instance's facts, with the conclusions that several rules draw from them. */
final class Server {
    /** Causes under which the slow log names whichever command happened to be running. */
    private static final Set<String> BLAMELESS = Stream.of(
                    Cause.SWAP,
                    Cause.DISK_IO,
                    Cause.AOF_DISK,
                    Cause.CPU_THROTTLED,
                    Cause.CPU_CONTENTION,
                    Cause.HOST_STALL,
                    Cause.PROCESS_STOPPED,
                    Cause.HUGE_PAGES,
                    Cause.REHASH)
            .map(Cause::id)
            .collect(Collectors.toSet());

    private static final Pattern NUMBER = Pattern.compile("-?\\d{1,18}");

    final InstanceFacts facts;
    final Instance instance;

    Server(InstanceFacts facts) {
        this.facts = facts;
        this.instance = facts.instance();
    }

    boolean is(Setting setting, String value) {
        return setting.is(instance, value);
    }

    Optional<Long> number(Setting setting) {
        return setting.of(instance).filter(NUMBER.asMatchPredicate()).map(Long::valueOf);
    }

    Optional<ServerProcess> process() {
        return instance.hasProcess() ? Optional.of(instance.getProcess()) : Optional.empty();
    }

    /** What a fork has to map: resident memory, or failing that what is allocated. */
    Optional<Long> residentBytes() {
        return facts.latest(Metric.RSS_BYTES).or(() -> facts.latest(Metric.USED_MEMORY_BYTES));
    }

    /** 0 if there is no limit. */
    Optional<Long> maxmemoryBytes() {
        return facts.latest(Metric.MAXMEMORY_BYTES).or(() -> number(Setting.MAXMEMORY));
    }

    long replicas() {
        return facts.peak(Metric.REPLICAS).orElse((long) instance.getReplicaAddressesCount());
    }

    /** Whether it has forked, or is set up so that it will. */
    boolean forks() {
        return Setting.SAVE.of(instance).filter(points -> !points.isBlank()).isPresent()
                || is(Setting.APPENDONLY, "yes")
                || replicas() > 0
                || Stream.of(Metric.AOF_ENABLED, Metric.LATEST_FORK_MICROS, Metric.CHILD_RUNNING, Metric.COW_BYTES)
                        .anyMatch(metric -> facts.peak(metric).orElse(0L) > 0);
    }

    List<Stall> stalls(Cause cause) {
        return facts.stalls().stream()
                .filter(stall -> stall.getCause().equals(cause.id()))
                .toList();
    }

    /** Whether the command was seen to be slow only because the whole server was held up. */
    boolean wasVictim(String command) {
        return facts.stalls().stream()
                .anyMatch(stall -> BLAMELESS.contains(stall.getCause())
                        && stall.getVerdict().getVictimCommandsList().contains(command));
    }

    /** The slow log's entries for commands of some kind, longest first, less the victims. */
    List<SlowlogEntry> slowCalls(Predicate<String> command) {
        if (facts.slowlog().isEmpty()) {
            return List.of();
        }
        Map<String, Boolean> wanted = new HashMap<>();
        return facts.slowlog().stream()
                .filter(entry ->
                        wanted.computeIfAbsent(entry.getCommand(), name -> command.test(name) && !wasVictim(name)))
                .sorted(Comparator.comparingLong(SlowlogEntry::getDurationMicros)
                        .reversed())
                .toList();
    }

    /** Whether a counter grew more often than once in so many seconds. */
    boolean oftenerThan(Metric counter, long seconds) {
        return facts.reading(counter)
                .filter(reading -> reading.mean() * seconds > 1)
                .isPresent();
    }

    List<String> remedies(Cause cause) {
        return Remedies.of(cause, instance);
    }
}
