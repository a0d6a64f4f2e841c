package io.stallwatch.cli.output;

import com.google.protobuf.Timestamp;
import io.stallwatch.cli.output.Terminal.Span;
import io.stallwatch.cli.output.Terminal.Style;
import io.stallwatch.v1.Point;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleFunction;

/** A series as columns of block characters. Points that share a column show their largest, and a gap stays blank. */
public final class Chart {
    public static final int MAX_COLUMNS = 80;

    private static final int ROWS = 10;
    private static final String EIGHTHS = " ▁▂▃▄▅▆▇█";

    private Chart() {}

    /** Draws {@code points}, of which there is at least one, oldest first. */
    public static void print(Terminal terminal, List<Point> points, long stepSeconds, DoubleFunction<String> amount) {
        Timestamp first = points.get(0).getTime();
        Timestamp last = points.get(points.size() - 1).getTime();
        long steps = (last.getSeconds() - first.getSeconds()) / stepSeconds + 1;
        double[] columns = new double[(int) Math.min(steps, MAX_COLUMNS)];
        Arrays.fill(columns, -1);
        for (Point point : points) {
            long step = (point.getTime().getSeconds() - first.getSeconds()) / stepSeconds;
            int column = (int) (step * columns.length / steps);
            columns[column] = Math.max(columns[column], Math.max(0, point.getValue()));
        }
        double top = Arrays.stream(columns).max().orElse(0);
        int thickness = Math.min(4, MAX_COLUMNS / columns.length);
        int margin = Math.max(amount.apply(top).length(), amount.apply(top / 2).length());
        String label = "%" + margin + "s ";
        for (int row = ROWS - 1; row >= 0; row--) {
            boolean marked = top > 0 && (row + 1) % (ROWS / 2) == 0;
            StringBuilder bars = new StringBuilder();
            for (double value : columns) {
                // Even a zero gets a sliver, which tells it from a gap.
                long eighths = value < 0 ? 0 : Math.max(1, top == 0 ? 0 : Math.round(value / top * ROWS * 8));
                char block = EIGHTHS.charAt((int) Math.max(0, Math.min(8, eighths - row * 8L)));
                bars.append(String.valueOf(block).repeat(thickness));
            }
            terminal.line(
                    Span.plain(
                            label.formatted(marked ? amount.apply(top * (row + 1) / ROWS) : "") + (marked ? '┤' : '│')),
                    new Span(bars.toString(), Style.BLUE));
        }
        int width = columns.length * thickness;
        terminal.line(label.formatted("0") + '└' + "─".repeat(width));
        String start = terminal.time(first);
        String end = steps == 1 ? "" : terminal.time(last);
        terminal.line(
                " ".repeat(margin + 2) + start + " ".repeat(Math.max(2, width - start.length() - end.length())) + end);
    }

    /** A horizontal bar of up to {@code width} characters. */
    public static String bar(double share, int width) {
        long eighths = share <= 0 ? 0 : Math.max(1, Math.round(Math.min(1, share) * width * 8));
        return "█".repeat((int) (eighths / 8))
                + " ▏▎▍▌▋▊▉"
                        .substring((int) (eighths % 8), (int) (eighths % 8) + 1)
                        .strip();
    }
}
