package io.stallwatch.cli.tools;

import io.stallwatch.cli.output.Progress;
import io.stallwatch.cli.output.ReportOptions;
import io.stallwatch.cli.process.CommandFailure;
import io.stallwatch.cli.process.Signals;
import io.stallwatch.doctor.Doctor;
import io.stallwatch.doctor.advice.CommandKind;
import io.stallwatch.doctor.facts.FleetFacts;
import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.doctor.facts.Reading;
import io.stallwatch.doctor.facts.Readings;
import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.probe.Probe;
import io.stallwatch.probe.ProbeSettings;
import io.stallwatch.probe.redis.RedisConnection;
import io.stallwatch.probe.redis.RedisUrl;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.InfoReply;
import io.stallwatch.vocabulary.LatencyHistogram;
import io.stallwatch.vocabulary.Metric;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        description =
                "Run it on the server's own host to see the most. It changes nothing; Ctrl-C ends it early, with a report.")
final class CheckCommand implements Callable<Integer> {
    private static final long HOUR_SECONDS = 3_600;
    private static final Duration FIRST_REPORT_LIMIT = Duration.ofSeconds(30);
    private static final Duration POLL = Duration.ofMillis(100);

    @Spec
    private CommandSpec command;

    @Option(names = "--for", paramLabel = "DURATION", description = "How long to watch, from 1s to 1d. Default: 10s.")
    private Duration length = Duration.ofSeconds(10);

    @Mixin
    private ReportOptions output;

    @Mixin
    private RedisOptions servers;

    @Override
    public Integer call() throws InterruptedException {
        if (length.toSeconds() < 1 || length.compareTo(Duration.ofDays(1)) > 0) {
            throw CommandFailure.badInput(
                    "--for must be from 1s to 1d; to watch for longer, run a probe and an aggregator");
        }
        List<RedisUrl> urls = servers.all();
        Map<String, Readings> earlier = new HashMap<>();
        for (RedisUrl url : urls) {
            InfoReply info = greet(url);
            earlier.put(info.text("run_id"), habits(info));
        }
        Recording recording = new Recording(length);
        Instant start = Instant.now();
        watch(urls, earlier.size(), recording);
        Instant end = Instant.now();
        FleetFacts facts = recording.facts(start, end, earlier);
        if (facts.instances().isEmpty()) {
            throw CommandFailure.unreachable("the check ended before any server was measured; run it again");
        }
        LatencyHistogram pings = new LatencyHistogram();
        facts.instances().forEach(instance -> pings.add(instance.readings().ping()));
        return output.print(
                Phrases.list(facts.instances().stream().map(InstanceFacts::id).toList()) + " for "
                        + Duration.between(start, end).toSeconds() + " s"
                        + (pings.count() == 0
                                ? ""
                                : " (PING median " + Amounts.duration(pings.percentileMicros(50)) + ", worst "
                                        + Amounts.duration(pings.maxMicros()) + ')'),
                Doctor.diagnose(facts));
    }

    private void watch(List<RedisUrl> urls, int serverCount, Recording recording) throws InterruptedException {
        try (Signals signals = Signals.watch();
                Progress progress = new Progress(command)) {
            Probe probe = Probe.start(ProbeSettings.of(urls), recording::add);
            try (probe) {
                // On a busy host the probe takes seconds to start, and those must not count as watching.
                long limitNanos = System.nanoTime() + FIRST_REPORT_LIMIT.toNanos();
                while (recording.instanceCount() < serverCount && System.nanoTime() - limitNanos < 0) {
                    if (signals.awaitStop(POLL)) {
                        return;
                    }
                }
                long startNanos = System.nanoTime();
                for (Duration spent = Duration.ZERO;
                        spent.compareTo(length) < 0 && !signals.awaitStop(POLL);
                        spent = Duration.ofNanos(System.nanoTime() - startNanos)) {
                    long seconds = spent.toSeconds();
                    progress.show(() -> "Watching: " + seconds + " of " + length.toSeconds() + " s, "
                            + Amounts.count(recording.stallCount(), "stall") + " so far");
                }
            }
        }
    }

    /** Fails at once if the server cannot be used. One that refuses INFO can still be pinged. */
    private static InfoReply greet(RedisUrl url) {
        try (RedisConnection connection = RedisConnection.open(url)) {
            return InfoReply.parse(RedisConnection.text(connection.call("INFO", "ALL")));
        } catch (IOException e) {
            throw RedisOptions.unreachable(url, e);
        }
    }

    /** A few seconds miss a KEYS that runs each minute, so heavy commands count if they have averaged a call an hour. */
    private static Readings habits(InfoReply info) {
        long uptime = info.number("uptime_in_seconds").orElse(Long.MAX_VALUE);
        Readings readings = new Readings();
        info.commands().forEach((name, totals) -> {
            if (CommandKind.of(name).growsWithData() && totals.calls() > uptime / HOUR_SECONDS) {
                readings.add(Metric.COMMAND_CALLS.forCommand(name), Reading.of(totals.calls()));
                readings.add(Metric.COMMAND_MICROS.forCommand(name), Reading.of(totals.micros()));
            }
        });
        return readings;
    }
}
