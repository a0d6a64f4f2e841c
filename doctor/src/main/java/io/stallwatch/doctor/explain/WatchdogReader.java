package io.stallwatch.doctor.explain;

import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.vocabulary.Setting;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The stack traces that the software watchdog logs, in the layouts before and since Redis 7.4. */
final class WatchdogReader implements LineReader {
    /** The shortest period that the watchdog takes at the default hz. */
    private static final long SHORTEST_PERIOD_MILLIS = 200;

    private static final int MAX_FRAMES = 200;
    private static final Pattern FRAME = Pattern.compile(
            "\\(([A-Za-z_][\\w.]{0,80})?\\+0x\\p{XDigit}+\\)|0x\\p{XDigit}{8,16} ([A-Za-z_]\\w{0,80}) \\+ \\d|\\[0x\\p{XDigit}{4,16}]");
    private static final Pattern THREAD = Pattern.compile("\\d{1,9} [\\w.-]{1,20}( \\*)?");
    private static final Pattern FRAMING = Pattern.compile("EIP:|Backtrace:|-+ STACK TRACE.*|.*expected stacktraces.*");

    private final Paste paste;
    private final List<String> functions = new ArrayList<>();
    private Optional<Line> start = Optional.empty();
    private boolean mainThread;

    WatchdogReader(Paste paste) {
        this.paste = paste;
    }

    @Override
    public Optional<Kind> read(Line line) {
        String text = line.text();
        if (text.contains("WATCHDOG TIMER EXPIRED")) {
            endOfOutput();
            start = Optional.of(line.bare());
            mainThread = true;
            return Optional.of(Kind.LOG);
        } else if (text.contains("signal-handler (")) {
            if (text.endsWith("--------")) {
                endOfOutput();
            }
            return Optional.of(Kind.LOG);
        } else if (start.isEmpty()) {
            return Optional.empty();
        }
        Matcher frame = FRAME.matcher(text);
        Matcher thread = THREAD.matcher(text);
        if (frame.find()) {
            String function = frame.group(frame.group(1) == null ? 2 : 1);
            if (mainThread && function != null && functions.size() < MAX_FRAMES) {
                functions.add(function);
            }
        } else if (thread.matches()) {
            mainThread = thread.group(1) != null || text.matches(".*(?:redis|valkey)-(?:server|check).*");
        } else if (!FRAMING.matcher(text).matches()) {
            return Optional.empty();
        }
        return Optional.of(Kind.LOG);
    }

    @Override
    public void endOfOutput() {
        start.ifPresent(line -> {
            long millis = Setting.WATCHDOG_PERIOD
                    .of(paste.instance.build())
                    .filter(period -> period.matches("[1-9]\\d{1,5}"))
                    .map(Long::valueOf)
                    .orElse(SHORTEST_PERIOD_MILLIS);
            StackMeaning meaning = StackMeaning.of(functions);
            Incident incident = new Incident(
                    line,
                    Witnesses.WATCHDOG,
                    meaning.cause(),
                    millis * 1000,
                    "The watchdog found the server " + meaning.activity() + ", stuck for " + millis + " ms or more");
            incident.call =
                    SlowlogEntry.newBuilder().setCommand(meaning.command()).build();
            paste.add(incident);
        });
        start = Optional.empty();
        functions.clear();
    }
}
