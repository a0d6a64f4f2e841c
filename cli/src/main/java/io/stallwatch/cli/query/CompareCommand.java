package io.stallwatch.cli.query;

import io.stallwatch.cli.output.EvidenceView;
import io.stallwatch.cli.output.OutputOptions;
import io.stallwatch.cli.output.Table;
import io.stallwatch.cli.output.Terminal;
import io.stallwatch.v1.CompareRequest;
import io.stallwatch.v1.CompareResponse;
import io.stallwatch.v1.Difference;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Timestamps;
import java.time.Duration;
import java.time.Instant;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command
final class CompareCommand implements Runnable {
    @Option(
            names = "--at",
            required = true,
            paramLabel = "TIME",
            description = "When the change was made: 20m, 10:42 or 2026-01-05T10:42Z.")
    private Instant time;

    @Option(
            names = "--window",
            paramLabel = "DURATION",
            description = "How much to compare on each side. Default: 1h, or as much as has passed.")
    private Duration window = Duration.ZERO;

    @Mixin
    private FilterOptions selection;

    @Mixin
    private OutputOptions output;

    @Mixin
    private AggregatorOptions aggregator;

    @Override
    public void run() {
        CompareRequest request = CompareRequest.newBuilder()
                .setFilter(selection.filter())
                .setTime(Timestamps.of(time))
                .setWindowSeconds(window.plusMillis(999).toSeconds())
                .build();
        CompareResponse response = aggregator.query(stub -> stub.compare(request));
        output.print(response, terminal -> print(terminal, response));
    }

    private void print(Terminal terminal, CompareResponse response) {
        if (response.getInstanceCount() == 0) {
            terminal.line(selection.noMatch());
            return;
        }
        terminal.line(Amounts.count(response.getInstanceCount(), "instance") + ", "
                + Amounts.duration(response.getWindowSeconds() * 1_000_000) + " before and after "
                + terminal.time(Timestamps.of(time)) + '.');
        terminal.line();
        Table table = new Table("MEASURE", "BEFORE>", "AFTER>", "VERDICT");
        for (Difference difference : response.getDifferencesList()) {
            String measure = difference.getMeasure();
            table.row(
                    measure.replaceFirst("ping_(p\\d\\d)(\\d?)_micros", "PING $1.$2")
                            .replaceFirst("\\.$", "")
                            .replace(":", ": "),
                    response.getBefore().getCount() == 0 ? "" : EvidenceView.amount(measure, difference.getBefore()),
                    response.getAfter().getCount() == 0 ? "" : EvidenceView.amount(measure, difference.getAfter()),
                    verdict(difference));
        }
        table.print(terminal);
        if (response.getTruncated()) {
            terminal.line("There were too many stalls to count them all; use a shorter --window.");
        }
    }

    private static String verdict(Difference difference) {
        String chance = difference.getPValue() < 0.001
                ? " (p < 0.001)"
                : String.format(Locale.ROOT, " (p = %.3f)", difference.getPValue());
        return switch (difference.getTrend()) {
            case TREND_BETTER -> "better" + chance;
            case TREND_WORSE -> "worse" + chance;
            case TREND_NOISE -> "within the noise";
            default -> "too little data";
        };
    }
}
