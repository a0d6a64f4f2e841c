package io.stallwatch.cli.output;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import com.google.protobuf.util.JsonFormat;
import io.stallwatch.vocabulary.Timestamps;
import io.stallwatch.vocabulary.UserText;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Objects;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Model.CommandSpec;

/** Standard output. Whatever text it is given is made printable, so that no key can send an escape sequence. */
public final class Terminal {
    private static final int WIDTH = 100;
    private static final JsonFormat.Printer JSON = JsonFormat.printer().alwaysPrintFieldsWithNoPresence();

    private final PrintWriter out;
    private final boolean colour;
    private final int wrapWidth;
    private final Clock clock;

    /** How a piece of text stands out where there is colour. */
    public enum Style {
        PLAIN(""),
        BOLD("1"),
        FAINT("2"),
        RED("1;31"),
        YELLOW("1;33"),
        GREEN("32"),
        BLUE("36");

        private final String code;

        Style(String code) {
            this.code = code;
        }
    }

    /** A piece of a line. */
    public record Span(String text, Style style) {
        public Span {
            text = UserText.printable(text);
        }

        public static Span plain(String text) {
            return new Span(text, Style.PLAIN);
        }
    }

    Terminal(PrintWriter out, boolean colour, int wrapWidth, Clock clock) {
        this.out = out;
        this.colour = colour;
        this.wrapWidth = wrapWidth;
        this.clock = clock;
    }

    /** A command's output. Colour follows the terminal and NO_COLOR; in a pipe, lines stay whole for grep. */
    public static Terminal of(CommandSpec command) {
        String columns = Objects.requireNonNullElse(System.getenv("COLUMNS"), "");
        int width = columns.matches("[4-9]\\d|1\\d\\d") ? Integer.parseInt(columns) : WIDTH;
        return new Terminal(
                command.commandLine().getOut(),
                Ansi.AUTO.enabled(),
                isTerminal(1) ? width : Integer.MAX_VALUE,
                Clock.system(ZoneId.systemDefault()));
    }

    /** Java cannot ask this of one descriptor, so Linux is asked; elsewhere the answer is no. */
    public static boolean isTerminal(int descriptor) {
        try {
            return Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor))
                    .toString()
                    .matches("/dev/(pts/|tty).*");
        } catch (IOException e) {
            return false;
        }
    }

    public void line(String text) {
        line(Span.plain(text));
    }

    /** With no spans, an empty line. */
    public void line(Span... spans) {
        StringBuilder line = new StringBuilder();
        for (Span span : spans) {
            boolean styled = colour && span.style() != Style.PLAIN;
            line.append(styled ? "\033[" + span.style().code + 'm' + span.text() + "\033[0m" : span.text());
        }
        out.println(line.toString().stripTrailing());
    }

    /** Prose after {@code lead}, with further lines indented to match. */
    public void paragraph(Span lead, String text) {
        int room = Math.max(20, wrapWidth - lead.text().length());
        Span start = lead;
        String rest = text;
        while (rest.length() > room && rest.lastIndexOf(' ', room) > 0) {
            int cut = rest.lastIndexOf(' ', room);
            line(start, Span.plain(rest.substring(0, cut)));
            start = Span.plain(" ".repeat(lead.text().length()));
            rest = rest.substring(cut + 1);
        }
        line(start, Span.plain(rest));
    }

    public void paragraph(String lead, String text) {
        paragraph(Span.plain(lead), text);
    }

    /** The message's proto3 JSON, with empty lists and zeros written out. */
    public void json(Message message) {
        print(JSON, message);
    }

    /** The same on one line, for a stream of messages. */
    public void jsonLine(Message message) {
        print(JSON.omittingInsignificantWhitespace(), message);
    }

    /** Local time to the second, with the date unless it is today's. */
    public String time(Timestamp time) {
        return format(time, "HH:mm:ss");
    }

    /** The same to the millisecond. */
    public String exactTime(Timestamp time) {
        return format(time, "HH:mm:ss.SSS");
    }

    /** Whether the reader has gone, as {@code head} does. */
    public boolean isClosed() {
        return out.checkError();
    }

    private String format(Timestamp time, String pattern) {
        ZonedDateTime local = Timestamps.toInstant(time).atZone(clock.getZone());
        boolean today = local.toLocalDate().equals(LocalDate.now(clock));
        return DateTimeFormatter.ofPattern(today ? pattern : "yyyy-MM-dd " + pattern, Locale.ROOT)
                .format(local);
    }

    private void print(JsonFormat.Printer printer, Message message) {
        try {
            out.println(printer.print(message));
        } catch (InvalidProtocolBufferException e) {
            throw new IllegalStateException("none of our messages holds an Any", e);
        }
    }
}
