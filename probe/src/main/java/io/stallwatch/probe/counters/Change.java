package io.stallwatch.probe.counters;

import io.stallwatch.vocabulary.InfoReply.CommandTotals;
import io.stallwatch.vocabulary.Metric;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/** How the counters grew between two snapshots. */
public record Change(long spanMicros, Map<Metric, Long> deltas, Map<String, CommandTotals> commands) {
    private static final CommandTotals NEVER_CALLED = new CommandTotals(0, 0);

    /** These can fall while the server's statistics stand: on a resync, or when it moves to another cgroup. */
    private static final Set<Metric> INDEPENDENT =
            Set.of(Metric.REPLICATION_BYTES, Metric.THROTTLED_MICROS, Metric.STALLED_MICROS);

    /** Empty across a restart or CONFIG RESETSTAT, when no difference would be true. */
    public static Optional<Change> between(Snapshot before, Snapshot after) {
        if (!before.runId().equals(after.runId()) || wasReset(before, after)) {
            return Optional.empty();
        }
        Map<Metric, Long> deltas = new EnumMap<>(Metric.class);
        after.metrics().forEach((metric, total) -> {
            Long earlier = before.metrics().get(metric);
            if (metric.isCounter() && earlier != null && total >= earlier) {
                deltas.put(metric, total - earlier);
            }
        });
        if (!before.replicationId().equals(after.replicationId())) {
            deltas.remove(Metric.REPLICATION_BYTES);
        }
        // Redis 5 does not count forks, but two seldom take the same number of microseconds.
        Long forkMicros = after.metrics().get(Metric.LATEST_FORK_MICROS);
        if (forkMicros != null && !after.metrics().containsKey(Metric.FORK_COUNT)) {
            boolean forked = forkMicros > 0
                    && !Objects.equals(forkMicros, before.metrics().get(Metric.LATEST_FORK_MICROS));
            deltas.put(Metric.FORK_COUNT, forked ? 1L : 0L);
        }
        Map<String, CommandTotals> commands = new HashMap<>();
        after.commands().forEach((command, totals) -> {
            CommandTotals earlier = before.commands().getOrDefault(command, NEVER_CALLED);
            if (totals.calls() > earlier.calls()) {
                commands.put(
                        command,
                        new CommandTotals(totals.calls() - earlier.calls(), totals.micros() - earlier.micros()));
            }
        });
        return Optional.of(new Change((after.answeredNanos() - before.answeredNanos()) / 1_000, deltas, commands));
    }

    public long delta(Metric metric) {
        return deltas.getOrDefault(metric, 0L);
    }

    public CommandTotals of(String command) {
        return commands.getOrDefault(command, NEVER_CALLED);
    }

    /** The commands that were called, those that took most time first. */
    public List<String> costliestCommands() {
        return commands.keySet().stream()
                .sorted(Comparator.comparingLong((String command) -> of(command).micros())
                        .reversed()
                        .thenComparing(Comparator.naturalOrder()))
                .toList();
    }

    /** A young server's totals may already be back above their old values, so the reset's own call is looked for too. */
    private static boolean wasReset(Snapshot before, Snapshot after) {
        boolean counterFell = before.metrics().entrySet().stream()
                .anyMatch(earlier -> earlier.getKey().isCounter()
                        && !INDEPENDENT.contains(earlier.getKey())
                        && after.metrics().getOrDefault(earlier.getKey(), Long.MAX_VALUE) < earlier.getValue());
        boolean commandFell = !after.commands().isEmpty()
                && before.commands().entrySet().stream().anyMatch(earlier -> {
                    CommandTotals now = after.commands().getOrDefault(earlier.getKey(), NEVER_CALLED);
                    return now.calls() < earlier.getValue().calls()
                            || now.micros() < earlier.getValue().micros();
                });
        return counterFell
                || commandFell
                || (after.commands().containsKey("config|resetstat")
                        && !before.commands().containsKey("config|resetstat"));
    }
}
