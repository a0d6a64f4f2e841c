package io.stallwatch.cli.alert;

import io.stallwatch.cli.output.Limit;
import io.stallwatch.cli.output.OutputOptions;
import io.stallwatch.cli.output.Table;
import io.stallwatch.cli.output.Terminal;
import io.stallwatch.cli.process.CommandFailure;
import io.stallwatch.cli.process.ExitStatus;
import io.stallwatch.cli.query.AggregatorOptions;
import io.stallwatch.cli.query.Pages;
import io.stallwatch.v1.Alert;
import io.stallwatch.v1.AlertServiceGrpc;
import io.stallwatch.v1.AlertServiceGrpc.AlertServiceBlockingStub;
import io.stallwatch.v1.Delivery;
import io.stallwatch.v1.DeliveryState;
import io.stallwatch.v1.ListAlertsRequest;
import io.stallwatch.v1.ListAlertsResponse;
import io.stallwatch.v1.ReceiverState;
import io.stallwatch.v1.TestReceiversRequest;
import io.stallwatch.v1.TestReceiversResponse;
import io.stallwatch.vocabulary.Timestamps;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(subcommands = AlertsCommand.Test.class)
final class AlertsCommand implements Runnable {
    @Option(names = "--firing", description = "Leave out the alerts that have resolved.")
    private boolean firingOnly;

    @Option(names = "--since", paramLabel = "TIME", description = "Also alerts resolved since then. Default: 1d.")
    private @Nullable Instant since;

    @Option(
            names = "--limit",
            paramLabel = "N",
            converter = Limit.class,
            description = "At most this many. Default: 100.")
    private int limit = 100;

    @Mixin
    private OutputOptions output;

    @Mixin
    private AggregatorOptions aggregator;

    static <T> T call(AggregatorOptions aggregator, Function<AlertServiceBlockingStub, T> calls) {
        return aggregator.connect(channel ->
                calls.apply(AlertServiceGrpc.newBlockingStub(channel).withDeadlineAfter(aggregator.timeout())));
    }

    @Override
    public void run() {
        ListAlertsRequest.Builder request = ListAlertsRequest.newBuilder().setFiringOnly(firingOnly);
        if (since != null) {
            request.setSinceTime(Timestamps.of(since));
        }
        ListAlertsResponse pages = call(aggregator, stub -> Pages.read(request.build(), limit, stub::listAlerts));
        // Every page repeats the receivers.
        Map<String, ReceiverState> receivers = new LinkedHashMap<>();
        pages.getReceiversList().forEach(receiver -> receivers.put(receiver.getName(), receiver));
        ListAlertsResponse response = pages.toBuilder()
                .clearReceivers()
                .addAllReceivers(receivers.values())
                .build();
        output.print(response, terminal -> {
            printAlerts(terminal, response);
            terminal.line();
            printReceivers(terminal, response);
        });
    }

    private static void printAlerts(Terminal terminal, ListAlertsResponse response) {
        if (response.getAlertsCount() == 0) {
            terminal.line("No alerts.");
            return;
        }
        Table table = new Table("STATE", "SEVERITY", "ALERT", "INSTANCE", "CAUSE", "START", "END", "STALL", "DELIVERY");
        for (Alert alert : response.getAlertsList()) {
            table.row(
                    alert.hasEndTime() ? "resolved" : alert.getSilenced() ? "silenced" : "firing",
                    alert.getLabelsOrDefault("severity", ""),
                    alert.getName(),
                    alert.getInstance(),
                    alert.getLabelsOrDefault("finding", alert.getCause()),
                    terminal.time(alert.getStartTime()),
                    alert.hasEndTime() ? terminal.time(alert.getEndTime()) : "",
                    alert.getStallId() + (alert.getStallCount() > 1 ? " +" + (alert.getStallCount() - 1) : ""),
                    deliveries(alert));
        }
        table.print(terminal);
        if (!response.getNextPageToken().isEmpty()) {
            terminal.line("There are more; raise --limit to see them.");
        }
    }

    private static void printReceivers(Terminal terminal, ListAlertsResponse response) {
        if (response.getReceiversCount() == 0) {
            terminal.line("Nobody is told: the aggregator has no receiver. Give it --webhook URL.");
            return;
        }
        Table table = new Table("RECEIVER", "TYPE", "WAITING>", "LAST TRIED", "ANSWER");
        for (ReceiverState receiver : response.getReceiversList()) {
            table.row(
                    receiver.getName(),
                    receiver.getType(),
                    Integer.toString(receiver.getPendingCount()),
                    receiver.hasLatest() ? terminal.time(receiver.getLatest().getAttemptTime()) : "",
                    receiver.getLatest().getAnswer());
        }
        table.print(terminal);
    }

    /** For each receiver the latest notification, unless an earlier one failed or is still on its way. */
    private static String deliveries(Alert alert) {
        Map<String, Delivery> shown = new LinkedHashMap<>();
        alert.getDeliveriesList()
                .forEach(delivery -> shown.merge(
                        delivery.getReceiver(), delivery, (earlier, later) -> isDelivered(earlier) ? later : earlier));
        return shown.values().stream()
                .map(delivery -> delivery.getReceiver() + " " + state(delivery)
                        + (isDelivered(delivery) || delivery.getAnswer().isEmpty()
                                ? ""
                                : " (" + delivery.getAnswer() + ")"))
                .collect(Collectors.joining(", "));
    }

    private static boolean isDelivered(Delivery delivery) {
        return delivery.getState() == DeliveryState.DELIVERY_STATE_DELIVERED;
    }

    private static String state(Delivery delivery) {
        return delivery.getState().name().replace("DELIVERY_STATE_", "").toLowerCase(Locale.ROOT);
    }

    @Command(
            name = "test",
            header = "Send a sample to each receiver and show its answer.",
            description = "Exits with 3 if a receiver does not take it.")
    static final class Test implements Callable<Integer> {
        @Spec
        private CommandSpec command;

        @Parameters(arity = "0..1", paramLabel = "RECEIVER", description = "Only this receiver.")
        private String receiver = "";

        @Mixin
        private OutputOptions output;

        @Mixin
        private AggregatorOptions aggregator;

        @Override
        public Integer call() {
            if (!command.parent()
                    .commandLine()
                    .getParseResult()
                    .matchedOptions()
                    .isEmpty()) {
                throw CommandFailure.badInput("put the flags after \"test\"");
            }
            TestReceiversResponse response = AlertsCommand.call(
                    aggregator,
                    stub -> stub.testReceivers(TestReceiversRequest.newBuilder()
                            .setReceiver(receiver)
                            .build()));
            output.print(response, terminal -> {
                Table table = new Table("RECEIVER", "RESULT", "ANSWER");
                response.getDeliveriesList()
                        .forEach(delivery -> table.row(delivery.getReceiver(), state(delivery), delivery.getAnswer()));
                table.print(terminal);
            });
            return response.getDeliveriesList().stream().allMatch(AlertsCommand::isDelivered)
                    ? ExitStatus.DONE
                    : ExitStatus.UNREACHABLE;
        }
    }
}
