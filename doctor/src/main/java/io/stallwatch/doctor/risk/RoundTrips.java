package io.stallwatch.doctor.risk;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;
import java.util.Optional;

/** Busy clients that send one command at a time spend most of it on the wire. */
final class RoundTrips extends RiskRule {
    private static final double BUSY_PER_SECOND = 2_000;
    private static final double UNPIPELINED_COMMANDS_PER_READ = 1.2;

    RoundTrips() {
        super("round-trips", Cause.NETWORK);
    }

    @Override
    Assessment assess(Server server) {
        double commands = server.facts.perSecond(Metric.COMMANDS).orElse(0.0);
        if (commands < BUSY_PER_SECOND) {
            return server.facts.reading(Metric.COMMANDS).isEmpty()
                    ? Assessment.cannotTell(Gap.COUNTERS)
                    : Assessment.CLEAR;
        }
        Optional<Double> reads = server.facts.perSecond(Metric.SOCKET_READS);
        if (reads.isEmpty()) {
            return Assessment.cannotTell(Gap.COUNTERS);
        } else if (commands >= UNPIPELINED_COMMANDS_PER_READ * reads.get()) {
            return Assessment.CLEAR;
        }
        return Assessment.hygiene(
                (long) commands,
                note -> note.summary("Clients send " + Amounts.count((long) commands)
                                + " commands a second, nearly each in a round trip of its own.")
                        .advice(
                                "Where a request needs several, use MGET, MSET and variadic commands, then pipelines, then"
                                        + " scripts.")
                        .advice(
                                server.is(Setting.UNIXSOCKET, "")
                                        ? "For clients on the same host, set unixsocket in the configuration file: a round trip on it"
                                                + " takes about 30 µs."
                                        : ""));
    }
}
