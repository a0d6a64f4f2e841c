package io.stallwatch.aggregator.alert.rule;

import io.stallwatch.v1.Severity;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Says when an alert fires.
 *
 * @param severity empty for the one that the stall or finding has
 * @param match the labels that an instance must have
 * @param lasting how long the condition must hold first
 */
public record Rule(
        String name, Optional<Severity> severity, Map<String, String> match, Duration lasting, Condition on) {
    /** What fires with no configuration. */
    public static final List<Rule> BUILT_IN = List.of(
            builtIn("RedisStall", Duration.ZERO, new Stalls(Duration.ofMillis(100), 1, Duration.ZERO, Set.of())),
            builtIn("RedisDown", Duration.ofSeconds(5), Outage.INSTANCE_DOWN),
            builtIn("ProbeSilent", Duration.ofSeconds(10), Outage.PROBE_SILENT),
            builtIn("StoreFailing", Duration.ofSeconds(5), Outage.STORE_FAILING),
            builtIn(
                    "CriticalFinding",
                    Duration.ZERO,
                    new Findings(Set.of(), Severity.SEVERITY_CRITICAL, Duration.ofMinutes(10))));

    /** What a rule watches. */
    public sealed interface Condition permits Stalls, Threshold, Findings, Outage {}

    /** At least {@code count} stalls of one instance within the window; no causes means any. */
    public record Stalls(Duration shortest, int count, Duration window, Set<String> causes) implements Condition {}

    /** A metric's value over the window, as a step of that width would read, is above or below a limit. */
    public record Threshold(String metric, boolean above, double limit, Duration window) implements Condition {}

    /** The doctor's findings over the window. No rule ids means all but those that other alerts tell already. */
    public record Findings(Set<String> ruleIds, Severity least, Duration window) implements Condition {}

    /** Something has stopped. */
    public enum Outage implements Condition {
        INSTANCE_DOWN,
        PROBE_SILENT,
        STORE_FAILING
    }

    private static Rule builtIn(String name, Duration lasting, Condition on) {
        return new Rule(name, Optional.empty(), Map.of(), lasting, on);
    }
}
