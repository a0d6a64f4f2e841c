package io.stallwatch.cli.aggregator;

import io.stallwatch.aggregator.alert.rule.Rule;
import io.stallwatch.aggregator.query.MetricValues;
import io.stallwatch.aggregator.query.PingMetric;
import io.stallwatch.cli.config.Section;
import io.stallwatch.cli.input.Quantities;
import io.stallwatch.doctor.fleet.FleetRules;
import io.stallwatch.doctor.risk.RiskRules;
import io.stallwatch.v1.MetricDescriptor;
import io.stallwatch.v1.Severity;
import io.stallwatch.vocabulary.Metric;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Reads the alert rules. One that has a built-in rule's name replaces it, or adjusts it if it has no condition. */
final class RulesConfig {
    private static final int MAX_RULES = 200;
    private static final List<String> CONDITIONS = List.of("stalls", "metric", "findings");
    private static final List<String> FINDINGS =
            Stream.concat(FleetRules.ids().stream(), RiskRules.ids().stream()).toList();

    private RulesConfig() {}

    static List<Rule> from(Section alerts) {
        Map<String, Rule> rules = new LinkedHashMap<>();
        Rule.BUILT_IN.forEach(rule -> rules.put(rule.name(), rule));
        Set<String> seen = new HashSet<>();
        for (Section section : alerts.sections("rules")) {
            Optional<String> name = section.require("name").value("name", Choices::name);
            if (name.isPresent() && !seen.add(name.get())) {
                section.problem("name", "another rule is called \"" + name.get() + '"');
            }
            Optional<Rule> rule = rule(section, name.orElse(""), name.map(rules::get));
            if (section.flag("enabled").orElse(true)) {
                rule.ifPresent(read -> rules.put(read.name(), read));
            } else {
                name.ifPresent(rules::remove);
            }
        }
        if (rules.size() > MAX_RULES) {
            alerts.problem("rules", "has more than " + MAX_RULES);
        }
        return List.copyOf(rules.values());
    }

    private static Optional<Rule> rule(Section section, String name, Optional<Rule> builtIn) {
        List<String> given = CONDITIONS.stream().filter(section::has).toList();
        if (given.size() > 1 || (given.isEmpty() && builtIn.isEmpty())) {
            section.problem("name", "a rule needs exactly one of stalls, metric and findings");
        }
        Optional<Rule.Condition> on =
                given.isEmpty() ? builtIn.map(Rule::on) : condition(given.get(0), section.section(given.get(0)));
        Optional<Severity> severity = section.value("severity", Choices::severity);
        Map<String, String> match = section.textMap("match");
        Optional<Duration> lasting = Choices.duration(section, "for", "0s", "1d");
        if (lasting.isPresent() && on.filter(Rule.Stalls.class::isInstance).isPresent()) {
            section.problem("for", "does not apply to stalls; use count and window");
        }
        return on.map(condition -> new Rule(
                name,
                severity,
                match,
                lasting.or(() -> builtIn.map(Rule::lasting)).orElse(Duration.ZERO),
                condition));
    }

    private static Optional<Rule.Condition> condition(String kind, Section on) {
        Optional<Duration> window = Choices.duration(on, "window", "1s", "1d");
        return switch (kind) {
            case "stalls" -> {
                int count = on.integer("count", 1, 100_000).orElse(1);
                yield Optional.of(new Rule.Stalls(
                        Choices.duration(on, "at_least", "0s", "1d").orElse(Duration.ZERO),
                        count,
                        window.orElse(count == 1 ? Duration.ZERO : Duration.ofMinutes(5)),
                        Set.copyOf(on.values("cause", Choices::cause))));
            }
            case "metric" -> threshold(on, window.orElse(Duration.ofMinutes(1)));
            default ->
                Optional.of(new Rule.Findings(
                        Set.copyOf(on.values("rule", text -> Choices.oneOf("finding", text, FINDINGS))),
                        on.value("at_least", Choices::severity)
                                .orElse(on.has("rule") ? Severity.SEVERITY_INFO : Severity.SEVERITY_WARNING),
                        window.orElse(Duration.ofMinutes(10))));
        };
    }

    private static Optional<Rule.Condition> threshold(Section on, Duration window) {
        Optional<MetricDescriptor> metric = on.require("name").value("name", RulesConfig::metric);
        boolean above = on.has("above");
        if (above == on.has("below")) {
            on.problem(above ? "below" : "above", "a metric's rule needs exactly one of above and below");
        }
        return metric.flatMap(known -> on.value(above ? "above" : "below", text -> amount(text, known.getUnit()))
                .map(limit -> new Rule.Threshold(known.getName(), above, limit, window)));
    }

    private static MetricDescriptor metric(String text) {
        String name = text.toLowerCase(Locale.ROOT);
        List<String> known = Stream.concat(
                        Stream.of(PingMetric.values()).map(PingMetric::id),
                        Stream.of(Metric.values()).map(Metric::id))
                .toList();
        String base = Choices.oneOf("metric", name.split(":", 2)[0], known);
        if (List.of(Metric.COMMAND_CALLS.id(), Metric.COMMAND_MICROS.id()).contains(base) == base.equals(name)) {
            throw new IllegalArgumentException("only command_calls and command_micros take a command, and they need"
                    + " one, as in command_calls:keys");
        }
        return MetricValues.describe(List.of(), name).orElseThrow();
    }

    /** A plain number is in the metric's own unit. */
    private static double amount(String text, String unit) {
        if (text.matches("-?\\d{1,18}(\\.\\d{1,9})?")) {
            return Double.parseDouble(text);
        }
        return switch (unit) {
            case "microseconds", "microseconds/GB" ->
                (double) Quantities.duration(text).toNanos() / 1e3;
            case "seconds" -> (double) Quantities.duration(text).toMillis() / 1e3;
            case "bytes" -> (double) Quantities.bytes(text);
            default -> throw new IllegalArgumentException('"' + text + "\" is not a plain number");
        };
    }
}
