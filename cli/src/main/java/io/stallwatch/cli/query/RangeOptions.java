package io.stallwatch.cli.query;

import io.stallwatch.cli.output.Terminal;
import io.stallwatch.cli.process.CommandFailure;
import io.stallwatch.v1.TimeRange;
import io.stallwatch.vocabulary.Timestamps;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that select a span of time. What they leave open follows the aggregator's clock, not this host's. */
final class RangeOptions {
    private static final Duration DEFAULT_LENGTH = Duration.ofHours(1);

    @Option(
            names = "--since",
            paramLabel = "TIME",
            description = "From when: 90m, 2d, 10:42 or 2026-01-05T10:42Z. Default: an hour before the end.")
    private @Nullable Instant since;

    @Option(names = "--until", paramLabel = "TIME", description = "Until when. Default: now.")
    private @Nullable Instant until;

    TimeRange range() {
        if (!start().isBefore(end())) {
            throw CommandFailure.badInput(
                    until == null ? "--since is in the future" : "--since must be earlier than --until");
        }
        TimeRange.Builder range = TimeRange.newBuilder();
        if (since != null) {
            range.setStartTime(Timestamps.of(since));
        }
        if (until != null) {
            range.setEndTime(Timestamps.of(until));
        }
        return range.build();
    }

    Instant start() {
        return since == null ? end().minus(DEFAULT_LENGTH) : since;
    }

    Instant end() {
        return until == null ? Instant.now() : until;
    }

    /** "from 09:42:07 to 10:42:07". */
    String describe(Terminal terminal) {
        return "from " + terminal.time(Timestamps.of(start())) + " to " + terminal.time(Timestamps.of(end()));
    }
}
