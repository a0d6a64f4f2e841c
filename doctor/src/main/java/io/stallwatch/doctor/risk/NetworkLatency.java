package io.stallwatch.doctor.risk;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.LatencyHistogram;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** What the way to the server adds to every round trip. */
final class NetworkLatency extends RiskRule {
    private static final long NOTABLE_MICROS = 1_000;

    /** From here on, every round trip is as long as a stall. */
    private static final long SEVERE_MICROS = 10_000;

    NetworkLatency() {
        super("network-latency", Cause.NETWORK);
    }

    @Override
    Assessment assess(Server server) {
        Map<String, LatencyHistogram> vantages = new TreeMap<>(server.facts.remotePings());
        LatencyHistogram main = server.facts.readings().ping();
        boolean local = server.instance.getLocal();
        if (!local) {
            vantages.put(server.instance.getProbeHost().getName(), main);
        }
        // Even the quickest PINGs cross the network, and they owe least to the server's own load.
        long onHost = local ? quick(main) : 0;
        Optional<String> farthest = vantages.keySet().stream()
                .max(Comparator.comparingLong(host -> quick(vantages.getOrDefault(host, main))));
        long trip = farthest.map(vantages::get).map(NetworkLatency::quick).orElse(0L);
        if (trip - onHost < NOTABLE_MICROS) {
            return Assessment.CLEAR;
        }
        return Assessment.found(
                trip - onHost >= SEVERE_MICROS,
                trip,
                note -> note.expect(trip)
                        .summary("A round trip from " + farthest.orElse("") + " takes " + Amounts.duration(trip)
                                + (onHost > 0
                                        ? ", against " + Amounts.duration(onHost) + " on the server's own host."
                                        : " at best."))
                        .evidence("On a 1 Gbit/s LAN it takes about 200 µs, and on a Unix socket about 30 µs.")
                        .advice(server.remedies(Cause.NETWORK)));
    }

    private static long quick(LatencyHistogram pings) {
        return pings.percentileMicros(10);
    }
}
