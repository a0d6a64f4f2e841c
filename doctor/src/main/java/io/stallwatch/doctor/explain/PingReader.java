package io.stallwatch.doctor.explain;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** redis-cli --latency and --latency-history, which show that clients waited, but not why. */
final class PingReader implements LineReader {
    private static final Pattern REPORT =
            Pattern.compile("min: (\\d{1,7}), max: (\\d{1,7}), avg: (\\d{1,7}(?:[.,]\\d+)?) \\((\\d{1,12}) samples\\)");
    private static final Pattern RAW =
            Pattern.compile("(\\d{1,7})[ ,](\\d{1,7})[ ,](\\d{1,7}\\.\\d\\d)[ ,](\\d{1,12})(?: -- .*)?");
    private static final Pattern REMOTE = Pattern.compile(" -[hu] +(?!(?:redis://)?(?:127\\.|localhost|::1))");
    private static final int MAX_RUNS = 1_000;

    private final Paste paste;
    private final List<Run> runs = new ArrayList<>();
    private boolean runOpen;

    /** One run, or one interval of a history. A run is remote if its prompt named another host. */
    private record Run(Line line, long minMicros, long maxMicros, long samples, boolean remote, boolean local) {}

    PingReader(Paste paste) {
        this.paste = paste;
    }

    @Override
    public Optional<Kind> read(Line line) {
        boolean found = false;
        Matcher raw = RAW.matcher(line.text());
        if (line.text().contains("samples)")) {
            for (Matcher report = REPORT.matcher(line.text()); report.find(); found = true) {
                add(line, report);
            }
        } else if (paste.command.contains("--latency") && raw.matches()) {
            add(line, raw);
            found = true;
        }
        runOpen &= !line.text().contains("seconds range");
        return found || line.text().matches("-- [\\d.]+ seconds range") ? Optional.of(Kind.PING) : Optional.empty();
    }

    @Override
    public void endOfOutput() {
        runOpen = false;
    }

    @Override
    public void finish() {
        boolean cleanOnHost = runs.stream().anyMatch(Run::local)
                && runs.stream().filter(Run::local).allMatch(run -> run.maxMicros() < Paste.STALL_MICROS);
        for (Run run : runs) {
            // On a long path the slowest PING is no stall unless it stands out from the quickest.
            if (run.maxMicros() >= 3 * run.minMicros()) {
                boolean network = run.remote() && cleanOnHost;
                paste.add(new Incident(
                        run.line(),
                        Witnesses.CLIENT,
                        network ? Cause.NETWORK : Cause.UNKNOWN,
                        run.maxMicros(),
                        "A PING from redis-cli waited " + Amounts.duration(run.maxMicros())
                                + (network ? " from afar, while those on the server's own host did not" : "")));
            }
        }
        runs.stream().max(Comparator.comparingLong(Run::minMicros)).ifPresent(run -> {
            paste.quickestPingMicros = run.minMicros();
            paste.cite(Citations.PING, run.line());
        });
    }

    /** The tool redraws its line after each PING, so only a run's last report counts. */
    private void add(Line line, MatchResult report) {
        boolean remote = REMOTE.matcher(paste.command).find();
        Run run = new Run(
                line.bare(),
                Long.parseLong(report.group(1)) * 1000,
                Long.parseLong(report.group(2)) * 1000,
                Long.parseLong(report.group(4)),
                remote,
                !remote && paste.command.contains("--latency"));
        Run previous = runOpen ? runs.get(runs.size() - 1) : null;
        if (previous != null
                && previous.samples() < run.samples()
                && previous.maxMicros() <= run.maxMicros()
                && previous.minMicros() >= run.minMicros()) {
            runs.remove(runs.size() - 1);
        } else if (runs.size() == MAX_RUNS) {
            runs.remove(Collections.min(runs, Comparator.comparingLong(Run::maxMicros)));
        }
        runs.add(run);
        runOpen = true;
    }
}
