package io.stallwatch.cli.process;

import io.stallwatch.vocabulary.UserText;
import java.io.PrintWriter;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;

/** Writes each log record as one line. The journal stamps lines itself, so there a line starts with its priority. */
public final class LogLines extends Handler {
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm:ss.SSS", Locale.ROOT);

    /** Held because the log manager forgets the level of a logger that nobody refers to. */
    private static final Logger OURS = Logger.getLogger("io.stallwatch");

    private final PrintWriter destination;
    private final boolean journal;
    private final boolean traces;

    LogLines(PrintWriter destination, boolean journal, boolean traces) {
        this.destination = destination;
        this.journal = journal;
        this.traces = traces;
        setFormatter(new SimpleFormatter());
    }

    /** Shows our records from INFO up and libraries' from WARNING up. STALLWATCH_DEBUG adds detail and traces. */
    public static void sendTo(PrintWriter destination) {
        boolean debug = System.getenv("STALLWATCH_DEBUG") != null;
        LogManager.getLogManager().reset();
        Logger root = Logger.getLogger("");
        root.addHandler(new LogLines(destination, System.getenv("JOURNAL_STREAM") != null, debug));
        root.setLevel(debug ? Level.INFO : Level.WARNING);
        OURS.setLevel(debug ? Level.FINE : Level.INFO);
    }

    @Override
    public void publish(LogRecord record) {
        String message = String.valueOf(getFormatter().formatMessage(record));
        Throwable thrown = record.getThrown();
        destination.println(prefix(record) + UserText.printable(thrown == null ? message : message + ": " + thrown));
        if (thrown != null && traces) {
            thrown.printStackTrace(destination);
        }
        flush();
    }

    @Override
    public void flush() {
        destination.flush();
    }

    @Override
    public void close() {
        flush();
    }

    private String prefix(LogRecord record) {
        int rank = 0;
        for (Level level : List.of(Level.INFO, Level.WARNING, Level.SEVERE)) {
            rank += record.getLevel().intValue() >= level.intValue() ? 1 : 0;
        }
        return journal
                ? List.of("<7>", "<6>", "<4>", "<3>").get(rank)
                : TIME.format(record.getInstant().atZone(ZoneId.systemDefault()))
                        + List.of(" DEBUG ", " INFO  ", " WARN  ", " ERROR ").get(rank);
    }
}
