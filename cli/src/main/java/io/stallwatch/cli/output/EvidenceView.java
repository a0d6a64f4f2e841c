package io.stallwatch.cli.output;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import io.stallwatch.cli.output.Terminal.Span;
import io.stallwatch.cli.output.Terminal.Style;
import io.stallwatch.v1.CounterWindow;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.HostActivity;
import io.stallwatch.v1.Stall;
import io.stallwatch.v1.ThreadActivity;
import io.stallwatch.vocabulary.Amounts;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** All that a probe saw of one stall. */
public final class EvidenceView {
    private static final Set<String> SHOWN_ABOVE = Set.of("instance", "start_unix_micros", "duration_micros");

    private EvidenceView() {}

    static void print(Terminal terminal, Stall stall) {
        Evidence evidence = stall.getEvidence();
        heading(terminal, "Felt by the probe on " + stall.getVantage());
        printFigures(terminal, evidence);
        if (evidence.hasThread()) {
            printThread(terminal, evidence.getThread());
        }
        if (evidence.hasHost()) {
            printHost(terminal, evidence.getHost());
        }
        if (evidence.hasCounters()) {
            printCounters(terminal, evidence.getCounters());
        }
    }

    /** A figure in the unit that its name ends in. */
    public static String amount(String name, long value) {
        String base = name.replaceFirst(":.*", "");
        String sign = value < 0 ? "-" : "";
        if (base.contains("micros")) {
            return sign + Amounts.duration(Math.abs(value));
        }
        return sign + (base.contains("bytes") ? Amounts.bytes(Math.abs(value)) : Amounts.count(Math.abs(value)));
    }

    /** "192.0.2.7:51822 (cleanup-job)". */
    public static String client(String address, String name) {
        return address + (name.isEmpty() ? "" : " (" + name + ')');
    }

    static void heading(Terminal terminal, String text) {
        terminal.line();
        terminal.line(new Span(text, Style.BOLD));
    }

    private static void printThread(Terminal terminal, ThreadActivity thread) {
        heading(terminal, "Main thread");
        printFigures(terminal, thread);
        Table table = new Table("STATE", "TIME>", "KERNEL FUNCTION", "SYSTEM CALL", "FILE");
        printRows(terminal, table, thread.getSpellsList(), spell -> new String[] {
            spell.getState().name().replace("THREAD_STATE_", "").toLowerCase(Locale.ROOT),
            Amounts.duration(spell.getMicros()),
            spell.getKernelFunction(),
            spell.getSystemCall(),
            spell.getFile()
        });
    }

    private static void printHost(Terminal terminal, HostActivity host) {
        heading(terminal, "Host");
        printFigures(terminal, host);
        Table table = new Table("PID>", "NEIGHBOUR", "ON CPU>", "CPU USE>", "WRITES>");
        printRows(terminal, table, host.getNeighboursList(), other -> new String[] {
            String.valueOf(other.getPid()),
            other.getName() + (other.getRealTime() ? " (real-time)" : ""),
            String.valueOf(other.getCpu()),
            other.getCpuPercent() + "%",
            Amounts.bytes(other.getWrittenBytesPerSecond()) + "/s"
        });
    }

    private static void printCounters(Terminal terminal, CounterWindow window) {
        heading(terminal, "Server, in the " + Amounts.duration(window.getWindowMicros()) + " around the stall");
        Table commands = new Table("COMMAND", "CALLS>", "TIME>", "USUAL CALL>");
        printRows(terminal, commands, window.getCommandsList(), command -> new String[] {
            command.getCommand(),
            Amounts.count(command.getCalls()),
            Amounts.duration(command.getMicros()),
            command.getUsualNanosPerCall() == 0 ? "" : Amounts.duration((command.getUsualNanosPerCall() + 999) / 1000)
        });
        printRows(
                terminal,
                new Table("SLOW LOG", "KEY", "TIME>", "CLIENT"),
                window.getSlowlogList(),
                entry -> new String[] {
                    entry.getCommand(),
                    entry.getKey(),
                    Amounts.duration(entry.getDurationMicros()),
                    client(entry.getClientAddress(), entry.getClientName())
                });
        printRows(terminal, new Table("LATENCY EVENT", "TIME>"), window.getLatencyEventsList(), event ->
                new String[] {event.getEvent(), Amounts.duration(event.getDurationMicros())});
        List<String> grown = new TreeMap<>(window.getDeltasMap())
                .keySet().stream()
                        .filter(name -> window.getDeltasOrThrow(name) != 0)
                        .toList();
        printRows(terminal, new Table("COUNTER", "GREW BY>", "USUAL SECOND>"), grown, name -> new String[] {
            name, amount(name, window.getDeltasOrThrow(name)), amount(name, window.getUsualPerSecondOrDefault(name, 0))
        });
        List<String> moved = new TreeMap<>(window.getAfterMap())
                .keySet().stream()
                        .filter(name -> window.containsBefore(name)
                                && window.getBeforeOrThrow(name) != window.getAfterOrThrow(name))
                        .toList();
        printRows(terminal, new Table("GAUGE", "BEFORE>", "AFTER>"), moved, name -> new String[] {
            name, amount(name, window.getBeforeOrThrow(name)), amount(name, window.getAfterOrThrow(name))
        });
    }

    /** A message's plain fields by their own names, so that a new piece of evidence needs no code here. */
    private static void printFigures(Terminal terminal, Message message) {
        String figures = message.getAllFields().entrySet().stream()
                .filter(field -> field.getKey().getJavaType() != FieldDescriptor.JavaType.MESSAGE)
                .filter(field -> !SHOWN_ABOVE.contains(field.getKey().getName()))
                .map(field -> figure(field.getKey().getName(), field.getValue()))
                .collect(Collectors.joining(", "));
        if (!figures.isEmpty()) {
            terminal.paragraph("  ", figures);
        }
    }

    private static String figure(String name, Object value) {
        String label = name.replaceFirst("_(micros|bytes)$", "").replace('_', ' ');
        if (value instanceof Number number) {
            return label + ' ' + amount(name, number.longValue());
        }
        return value instanceof Boolean ? label : label + ' ' + value;
    }

    private static <T> void printRows(Terminal terminal, Table table, List<T> items, Function<T, String[]> cells) {
        if (!items.isEmpty()) {
            items.forEach(item -> table.row(cells.apply(item)));
            terminal.line();
            table.print(terminal, "  ");
        }
    }
}
