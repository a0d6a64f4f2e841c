package io.stallwatch.doctor.facts;

import io.stallwatch.vocabulary.LatencyHistogram;
import io.stallwatch.vocabulary.Metric;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** One instance's metrics and PING waits over a span of time. A metric that was not read is absent, never zero. */
public final class Readings {
    private final Map<Metric, Reading> metrics = new EnumMap<>(Metric.class);
    private final Map<String, CommandUse> commands = new HashMap<>();
    private final LatencyHistogram ping;

    /** How often one command was called in the span, and its elapsed time in all. */
    public record CommandUse(long calls, long micros) {
        public long meanMicros() {
            return calls == 0 ? 0 : micros / calls;
        }

        CommandUse plus(CommandUse other) {
            return new CommandUse(calls + other.calls, micros + other.micros);
        }
    }

    public Readings() {
        this(new LatencyHistogram());
    }

    /** Takes over {@code ping}, the merged PING histogram. */
    public Readings(LatencyHistogram ping) {
        this.ping = ping;
    }

    /** Adds a reading under its name on the wire, oldest first. Names that this version lacks are ignored. */
    public Readings add(String name, Reading reading) {
        Optional<Metric> metric = Metric.named(name);
        int colon = name.indexOf(':');
        if (metric.isEmpty()) {
            return this;
        } else if (colon < 0) {
            return add(metric.get(), reading);
        }
        long sum = (long) reading.sum();
        CommandUse use = metric.get() == Metric.COMMAND_CALLS ? new CommandUse(sum, 0) : new CommandUse(0, sum);
        commands.merge(name.substring(colon + 1), use, CommandUse::plus);
        return this;
    }

    public Readings add(Metric metric, Reading reading) {
        metrics.merge(metric, reading, Reading::then);
        return this;
    }

    /** Adds all of a later span. */
    public Readings add(Readings later) {
        later.metrics.forEach(this::add);
        later.commands.forEach((command, use) -> commands.merge(command, use, CommandUse::plus));
        ping.add(later.ping);
        return this;
    }

    public Optional<Reading> of(Metric metric) {
        return Optional.ofNullable(metrics.get(metric));
    }

    /** By name as commandstats has it. A command that was not called is absent. */
    public Map<String, CommandUse> commands() {
        return Collections.unmodifiableMap(commands);
    }

    /** Its count is 0 if no PING was answered. */
    public LatencyHistogram ping() {
        return ping;
    }
}
