package io.stallwatch.cli.alert;

import io.stallwatch.cli.output.Limit;
import io.stallwatch.cli.output.OutputOptions;
import io.stallwatch.cli.output.Table;
import io.stallwatch.cli.output.Terminal;
import io.stallwatch.cli.process.CommandFailure;
import io.stallwatch.cli.query.AggregatorOptions;
import io.stallwatch.cli.query.Pages;
import io.stallwatch.v1.CreateSilenceRequest;
import io.stallwatch.v1.CreateSilenceResponse;
import io.stallwatch.v1.DeleteSilenceRequest;
import io.stallwatch.v1.DeleteSilenceResponse;
import io.stallwatch.v1.ListSilencesRequest;
import io.stallwatch.v1.ListSilencesResponse;
import io.stallwatch.v1.Silence;
import io.stallwatch.vocabulary.Timestamps;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(subcommands = {SilenceCommand.Add.class, SilenceCommand.Show.class, SilenceCommand.Remove.class})
final class SilenceCommand implements Runnable {
    @Override
    public void run() {
        throw CommandFailure.badInput("say add, list or remove; see 'stallwatch silence --help'");
    }

    private static void print(Terminal terminal, List<Silence> silences) {
        Table table = new Table("ID", "MATCHES", "START", "END", "AUTHOR", "COMMENT");
        for (Silence silence : silences) {
            table.row(
                    silence.getId(),
                    new TreeMap<>(silence.getMatchersMap())
                            .entrySet().stream().map(Object::toString).collect(Collectors.joining(" ")),
                    terminal.time(silence.getStartTime()),
                    terminal.time(silence.getEndTime()),
                    silence.getAuthor(),
                    silence.getComment());
        }
        table.print(terminal);
    }

    @Command(
            name = "add",
            header = "Hold back the notifications of matching alerts for a time.",
            footer = "%nExample: stallwatch silence add host=cache-1 cause=fork --for 2h --comment 'nightly save'")
    static final class Add implements Runnable {
        private static final Duration LONGEST = Duration.ofDays(3_660);

        @Parameters(
                paramLabel = "LABEL=VALUE",
                description = "alertname, instance, host, cause, severity, finding, or a label of the instance. All"
                        + " must match; * stands for any text.")
        private List<String> matchers = new ArrayList<>();

        @Option(names = "--instance", paramLabel = "ID", description = "Short for instance=ID.")
        private @Nullable String instance;

        @Option(names = "--host", paramLabel = "NAME", description = "Short for host=NAME.")
        private @Nullable String host;

        @Option(names = "--cause", paramLabel = "CAUSE", description = "Short for cause=CAUSE.")
        private @Nullable String cause;

        @Option(names = "--for", paramLabel = "DURATION", description = "How long it lasts. Default: 1h.")
        private Duration length = Duration.ofHours(1);

        @Option(names = "--in", paramLabel = "DURATION", description = "Start after this long. Default: now.")
        private Duration delay = Duration.ZERO;

        @Option(names = "--comment", paramLabel = "TEXT", description = "Why.")
        private String comment = "";

        @Mixin
        private OutputOptions output;

        @Mixin
        private AggregatorOptions aggregator;

        @Override
        public void run() {
            if (length.isZero() || length.compareTo(LONGEST) > 0 || delay.compareTo(LONGEST) > 0) {
                throw CommandFailure.badInput("--for must be above zero, and like --in at most ten years");
            }
            Instant start = Instant.now().plus(delay);
            Silence.Builder silence = Silence.newBuilder()
                    .putAllMatchers(labels())
                    .setEndTime(Timestamps.of(start.plus(length)))
                    .setComment(comment)
                    .setAuthor(System.getProperty("user.name", ""));
            if (!delay.isZero()) {
                silence.setStartTime(Timestamps.of(start));
            }
            CreateSilenceResponse response = AlertsCommand.call(
                    aggregator,
                    stub -> stub.createSilence(CreateSilenceRequest.newBuilder()
                            .setSilence(silence)
                            .build()));
            output.print(response, terminal -> print(terminal, List.of(response.getSilence())));
        }

        private Map<String, String> labels() {
            Map<String, String> labels = new LinkedHashMap<>();
            put(labels, "instance", instance);
            put(labels, "host", host);
            put(labels, "cause", cause);
            for (String matcher : matchers) {
                if (!matcher.matches("[\\w./-]+=(?!~).*")) {
                    throw CommandFailure.badInput('"' + matcher + "\" is not LABEL=VALUE, such as instance=cache-*");
                }
                String[] parts = matcher.split("=", 2);
                put(labels, parts[0], parts[1].replaceFirst("^\"(.*)\"$", "$1"));
            }
            if (labels.isEmpty()) {
                throw CommandFailure.badInput("say what to silence, such as host=cache-1, or 'alertname=*' for all");
            }
            return labels;
        }

        private static void put(Map<String, String> labels, String name, @Nullable String value) {
            if (value != null && labels.put(name, value) != null) {
                throw CommandFailure.badInput(name + " is given twice; add a silence for each value, or use *");
            }
        }
    }

    @Command(name = "list", header = "List the silences that have not ended.")
    static final class Show implements Runnable {
        @Option(names = "--limit", paramLabel = "N", converter = Limit.class, description = "At most this many.")
        private int limit = 1_000;

        @Mixin
        private OutputOptions output;

        @Mixin
        private AggregatorOptions aggregator;

        @Override
        public void run() {
            ListSilencesResponse response = AlertsCommand.call(
                    aggregator,
                    stub -> Pages.read(ListSilencesRequest.getDefaultInstance(), limit, stub::listSilences));
            output.print(response, terminal -> {
                if (response.getSilencesCount() == 0) {
                    terminal.line("No silences.");
                } else {
                    print(terminal, response.getSilencesList());
                }
            });
        }
    }

    @Command(name = "remove", header = "End a silence. Alerts that still fire are then sent.")
    static final class Remove implements Runnable {
        @Parameters(paramLabel = "ID", description = "As 'stallwatch silence list' shows it.")
        private String id;

        @Mixin
        private OutputOptions output;

        @Mixin
        private AggregatorOptions aggregator;

        @Override
        public void run() {
            DeleteSilenceResponse response = AlertsCommand.call(
                    aggregator,
                    stub -> stub.deleteSilence(
                            DeleteSilenceRequest.newBuilder().setId(id).build()));
            output.print(response, terminal -> terminal.line("Removed the silence."));
        }
    }
}
