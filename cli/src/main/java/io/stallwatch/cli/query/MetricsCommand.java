package io.stallwatch.cli.query;

import io.stallwatch.cli.output.Limit;
import io.stallwatch.cli.output.OutputOptions;
import io.stallwatch.cli.output.Table;
import io.stallwatch.v1.ListMetricsRequest;
import io.stallwatch.v1.ListMetricsResponse;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command
final class MetricsCommand implements Runnable {
    @Parameters(arity = "0..1", paramLabel = "INSTANCE", description = "Only this instance's metrics.")
    private String instance = "";

    @Option(names = "--limit", paramLabel = "N", converter = Limit.class, description = "At most this many.")
    private int limit = Integer.MAX_VALUE;

    @Mixin
    private OutputOptions output;

    @Mixin
    private AggregatorOptions aggregator;

    @Override
    public void run() {
        ListMetricsRequest request =
                ListMetricsRequest.newBuilder().setInstance(instance).build();
        ListMetricsResponse response = aggregator.query(stub -> Pages.read(request, limit, stub::listMetrics));
        Table table = new Table("METRIC", "KIND", "UNIT", "MEANING");
        response.getMetricsList()
                .forEach(metric -> table.row(
                        metric.getName(),
                        metric.getKind().name().replace("METRIC_KIND_", "").toLowerCase(Locale.ROOT),
                        metric.getUnit(),
                        metric.getDescription()));
        output.print(response, table::print);
    }
}
