package io.stallwatch.cli.query;

import io.stallwatch.cli.output.Limit;
import io.stallwatch.cli.output.OutputOptions;
import io.stallwatch.cli.output.Table;
import io.stallwatch.cli.output.Terminal;
import io.stallwatch.doctor.fleet.ProbeSilent;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.ListInstancesRequest;
import io.stallwatch.v1.ListInstancesResponse;
import java.time.Instant;
import java.util.Locale;
import java.util.TreeMap;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command
final class InstancesCommand implements Runnable {
    @Mixin
    private FilterOptions selection;

    @Option(names = "--limit", paramLabel = "N", converter = Limit.class, description = "At most this many.")
    private int limit = Integer.MAX_VALUE;

    @Mixin
    private OutputOptions output;

    @Mixin
    private AggregatorOptions aggregator;

    @Override
    public void run() {
        ListInstancesRequest request =
                ListInstancesRequest.newBuilder().setFilter(selection.filter()).build();
        ListInstancesResponse response = aggregator.query(stub -> Pages.read(request, limit, stub::listInstances));
        output.print(response, terminal -> print(terminal, response));
    }

    private void print(Terminal terminal, ListInstancesResponse response) {
        if (response.getInstancesCount() == 0) {
            terminal.line(selection.noMatch());
            return;
        }
        Table table = new Table("INSTANCE", "STATE", "SERVER", "ROLE", "PROBE", "LAST SEEN", "LABELS");
        for (Instance instance : response.getInstancesList()) {
            table.row(
                    instance.getId(),
                    state(instance),
                    (instance.getProduct() + ' ' + instance.getVersion()).strip(),
                    instance.getRole(),
                    instance.getLocal()
                            ? "local"
                            : "on " + instance.getProbeHost().getName(),
                    terminal.time(instance.getLastSeenTime()),
                    new TreeMap<>(instance.getLabelsMap())
                            .entrySet().stream().map(Object::toString).collect(Collectors.joining(",")));
        }
        table.print(terminal);
        response.getInstancesList().stream()
                .filter(instance -> !instance.getStateDetail().isEmpty())
                .forEach(instance -> terminal.paragraph(instance.getId() + ": ", instance.getStateDetail()));
    }

    private static String state(Instance instance) {
        if (ProbeSilent.at(Instant.now(), instance)) {
            return "probe silent";
        }
        return instance.getState()
                .name()
                .replace("INSTANCE_STATE_", "")
                .replace("UNSPECIFIED", "connecting")
                .toLowerCase(Locale.ROOT);
    }
}
