package io.stallwatch.aggregator.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedWriter;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;

/** Writes Prometheus's text format as it goes, since a large fleet has hundreds of thousands of samples. */
final class Exposition implements AutoCloseable {
    static final String INSTANCE = "redis_instance";

    private final PrintWriter out;
    private String family = "";

    Exposition(OutputStream sink) {
        out = new PrintWriter(new BufferedWriter(new OutputStreamWriter(sink, UTF_8), 1 << 16));
    }

    /** Starts a family, to which the following samples belong. */
    Exposition family(String name, String type, String help) {
        family = "stallwatch_" + name;
        out.append("# HELP " + family + ' ' + help + ".\n# TYPE " + family + ' ' + type + '\n');
        return this;
    }

    /** Labels are names and values in turn. */
    void sample(double value, String... labels) {
        part("", value, labels);
    }

    /** A sample of a histogram, whose name has a suffix. */
    void part(String suffix, double value, String... labels) {
        StringBuilder line = new StringBuilder(160).append(family).append(suffix);
        for (int i = 0; i < labels.length; i += 2) {
            line.append(i == 0 ? '{' : ',')
                    .append(labels[i])
                    .append("=\"")
                    .append(labels[i + 1]
                            .replace("\\", "\\\\")
                            .replace("\"", "\\\"")
                            .replace("\n", "\\n"))
                    .append('"');
        }
        line.append(labels.length == 0 ? " " : "} ");
        out.append((value == Math.rint(value) ? line.append((long) value) : line.append(value)).append('\n'));
    }

    @Override
    public void close() {
        out.close();
    }
}
