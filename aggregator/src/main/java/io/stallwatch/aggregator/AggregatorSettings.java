package io.stallwatch.aggregator;

import io.stallwatch.aggregator.store.Retention;
import java.nio.file.Path;

/**
 * How an aggregator runs.
 *
 * @param port 0 for any free one
 */
public record AggregatorSettings(String host, int port, Path dataDirectory, Retention retention) {
    /** On a free port of the loopback address, with the defaults. */
    public static AggregatorSettings onLoopback(Path dataDirectory) {
        return new AggregatorSettings("127.0.0.1", 0, dataDirectory, Retention.DEFAULT);
    }

    public AggregatorSettings withPort(int newPort) {
        return new AggregatorSettings(host, newPort, dataDirectory, retention);
    }
}
