package io.stallwatch.doctor;

import io.stallwatch.doctor.facts.FleetFacts;
import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.v1.BlindSpot;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.InstanceState;
import io.stallwatch.vocabulary.Metric;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What the probes could not see, merged over instances. */
final class BlindSpots {
    private static final int MAX_KINDS = 30;

    private final Map<BlindSpot, Set<String>> instancesBySpot = new LinkedHashMap<>();

    private BlindSpots() {}

    static List<BlindSpot> of(FleetFacts fleet) {
        BlindSpots spots = new BlindSpots();
        if (fleet.instances().isEmpty()) {
            return List.of(spot(
                    "any instance",
                    "none matches, or no probe had reported by then",
                    "'stallwatch instances' lists them; 'stallwatch probe' on a Redis host adds its servers."));
        }
        fleet.instances().forEach(spots::add);
        return spots.instancesBySpot.entrySet().stream()
                .sorted(Comparator.comparingInt(entry -> -entry.getValue().size()))
                .limit(MAX_KINDS)
                .map(entry -> entry.getKey().toBuilder()
                        .addAllInstances(entry.getValue())
                        .build())
                .toList();
    }

    /** Whether a probe watches it, and got no answer at all in the range. */
    static boolean isUnseen(InstanceFacts facts) {
        return facts.instance().hasLastSeenTime()
                && facts.readings().ping().count() == 0
                && facts.reading(Metric.USED_MEMORY_BYTES).isEmpty();
    }

    private void add(InstanceFacts facts) {
        Instance instance = facts.instance();
        if (instance.getState() == InstanceState.INSTANCE_STATE_REFUSED) {
            add(
                    facts,
                    spot(
                            "anything",
                            instance.getStateDetail(),
                            "Give the probe the right user, password and TLS settings."));
        } else if (isUnseen(facts)) {
            add(
                    facts,
                    spot(
                            "latency and risks",
                            "nothing was measured in this range",
                            "Choose another range with --since."));
        } else {
            instance.getBlindSpotsList().forEach(spot -> add(facts, spot));
        }
        if (facts.total(Metric.PROBE_LOST_FRAMES).orElse(0L)
                        + facts.total(Metric.PROBE_LOST_STALLS).orElse(0L)
                > 0) {
            add(
                    facts,
                    spot(
                            "part of the range",
                            "the probe's spool filled while the aggregator was away; probe_lost_frames counts the loss",
                            "Give the probe a larger spool."));
        }
        if (facts.peak(Metric.PROBE_PAUSE_MICROS).orElse(0L) >= Severities.CRITICAL_MICROS) {
            add(
                    facts,
                    spot(
                            "some moments",
                            "the probe itself stood still; probe_pause_micros shows when",
                            "Keep the probe free of CPU quotas and out of swap."));
        }
        if (facts.slowlog().stream().anyMatch(entry -> entry.getLostBefore() > 0)) {
            add(
                    facts,
                    spot(
                            "some slow-log entries",
                            "the server dropped them before the probe could read them",
                            "Raise slowlog-max-len, or slowlog-log-slower-than, with CONFIG SET."));
        }
    }

    private void add(InstanceFacts facts, BlindSpot spot) {
        instancesBySpot.computeIfAbsent(spot, key -> new LinkedHashSet<>()).add(facts.id());
    }

    private static BlindSpot spot(String subject, String reason, String fix) {
        return BlindSpot.newBuilder()
                .setSubject(subject)
                .setReason(reason)
                .setFix(fix)
                .build();
    }
}
