package io.stallwatch.cli.query;

import io.stallwatch.cli.output.Chart;
import io.stallwatch.cli.output.EvidenceView;
import io.stallwatch.cli.output.Limit;
import io.stallwatch.cli.output.Terminal;
import io.stallwatch.cli.process.CommandFailure;
import io.stallwatch.v1.Point;
import io.stallwatch.v1.ReadSeriesRequest;
import io.stallwatch.v1.ReadSeriesResponse;
import io.stallwatch.v1.TimeRange;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Timestamps;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command
final class SeriesCommand implements Runnable {
    private static final long DAY_SECONDS = 86_400;

    private enum Format {
        TEXT,
        JSON,
        CSV
    }

    @Spec
    private CommandSpec command;

    @Parameters(index = "0", paramLabel = "INSTANCE", description = "As 'stallwatch instances' lists it.")
    private String instance;

    @Parameters(index = "1", paramLabel = "METRIC", description = "Such as ping_p99_micros; see 'stallwatch metrics'.")
    private String metric;

    @Mixin
    private RangeOptions time;

    @Option(
            names = "--step",
            paramLabel = "DURATION",
            description = "The width of a point. Default: what fits the chart; for JSON and CSV, 1s within the last"
                    + " two days, 1m within 30 and 1h beyond.")
    private @Nullable Duration step;

    @Option(names = "--vantage", paramLabel = "HOST", description = "PING times as the probe on this host felt them.")
    private String vantage = "";

    @Option(names = "--limit", paramLabel = "N", converter = Limit.class, description = "Only the oldest N points.")
    private int limit = Integer.MAX_VALUE;

    @Option(names = "--format", paramLabel = "FORMAT", description = "text (a chart; the default), json or csv.")
    private Format format = Format.TEXT;

    @Mixin
    private AggregatorOptions aggregator;

    @Override
    public void run() {
        Terminal terminal = Terminal.of(command);
        switch (format) {
            case TEXT -> printChart(terminal);
            case JSON -> terminal.json(read(time.range(), stepSeconds(time.start())));
            case CSV -> printCsv(terminal, read(time.range(), stepSeconds(time.start())));
        }
    }

    private ReadSeriesResponse read(TimeRange range, long stepSeconds) {
        ReadSeriesRequest request = ReadSeriesRequest.newBuilder()
                .setInstance(instance)
                .setMetric(metric)
                .setRange(range)
                .setStepSeconds(stepSeconds)
                .setVantage(vantage)
                .build();
        return aggregator.query(stub -> Pages.read(request, limit, stub::readSeries));
    }

    private long stepSeconds(Instant start) {
        if (step != null) {
            if (step.isZero() || step.toNanosPart() != 0) {
                throw CommandFailure.badInput("--step must be a whole number of seconds, such as 1s or 5m");
            }
            return step.toSeconds();
        }
        long ageSeconds = Duration.between(start, Instant.now()).toSeconds();
        long finestKept = ageSeconds <= 2 * DAY_SECONDS ? 1 : ageSeconds <= 30 * DAY_SECONDS ? 60 : 3600;
        long fitting =
                format == Format.TEXT ? Duration.between(start, time.end()).toSeconds() / Chart.MAX_COLUMNS : 0;
        return LongStream.of(1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 10_800, 21_600, 43_200)
                .filter(round -> round >= finestKept && round > fitting)
                .findFirst()
                .orElse((fitting / DAY_SECONDS + 1) * DAY_SECONDS);
    }

    private void printChart(Terminal terminal) {
        long stepSeconds = stepSeconds(time.start());
        List<Point> points = read(time.range(), stepSeconds).getPointsList();
        if (points.isEmpty()) {
            terminal.line("No data for " + metric + " of " + instance + ' ' + time.describe(terminal) + '.');
            return;
        }
        // Data that began lately would fill only a few columns, so look closer at the part that has any.
        Instant first = Timestamps.toInstant(points.get(0).getTime());
        if (first.isAfter(time.start()) && stepSeconds(first) < stepSeconds) {
            List<Point> finer = read(
                            time.range().toBuilder()
                                    .setStartTime(Timestamps.of(first))
                                    .build(),
                            stepSeconds(first))
                    .getPointsList();
            if (!finer.isEmpty()) {
                points = finer;
                stepSeconds = stepSeconds(first);
            }
        }
        terminal.line(metric + " of " + instance + ", in steps of " + Amounts.duration(stepSeconds * 1_000_000));
        Chart.print(terminal, points, stepSeconds, this::amount);
        DoubleSummaryStatistics values =
                points.stream().mapToDouble(Point::getValue).summaryStatistics();
        terminal.line("Lowest " + amount(values.getMin()) + ", highest " + amount(values.getMax()) + ", latest "
                + amount(points.get(points.size() - 1).getValue()) + '.');
    }

    private String amount(double value) {
        boolean small = value < 10 && value != Math.rint(value) && !metric.contains("micros");
        return small ? String.format(Locale.ROOT, "%.1f", value) : EvidenceView.amount(metric, Math.round(value));
    }

    /** Only times and numbers, so that no cell can be taken for a formula. */
    private static void printCsv(Terminal terminal, ReadSeriesResponse series) {
        terminal.line("time,value,max");
        for (Point point : series.getPointsList()) {
            terminal.line(Timestamps.toInstant(point.getTime()) + "," + number(point.getValue()) + ','
                    + (point.hasMax() ? number(point.getMax()) : ""));
        }
    }

    private static String number(double value) {
        return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
    }
}
