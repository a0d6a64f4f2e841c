package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.Severity;
import io.stallwatch.vocabulary.Amounts;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reports hosts whose clocks are off. Their probes have corrected for it already. */
final class ClockSkew implements FleetRule {
    private static final long NOTABLE_MICROS = 1_000_000;

    @Override
    public String id() {
        return "clock-skew";
    }

    @Override
    public List<Note> examine(Ward ward) {
        List<Instance> skewed = ward.instances().stream()
                .map(InstanceFacts::instance)
                .filter(instance -> Math.abs(instance.getClockSkewMicros()) >= NOTABLE_MICROS)
                .sorted(Comparator.comparingLong(instance -> -Math.abs(instance.getClockSkewMicros())))
                .toList();
        if (skewed.isEmpty()) {
            return List.of();
        }
        Map<String, String> byHost = new LinkedHashMap<>();
        for (Instance instance : skewed) {
            long skew = instance.getClockSkewMicros();
            byHost.computeIfAbsent(
                    instance.getProbeHost().getName(),
                    host -> host + " (" + Amounts.duration(Math.abs(skew)) + (skew > 0 ? " ahead)" : " behind)"));
        }
        return List.of(new Note(id(), Severity.SEVERITY_INFO)
                .instances(skewed.stream().map(Instance::getId).toList())
                .summary("The clock differs from the aggregator's on " + Phrases.list(byHost.values()) + '.')
                .evidence("All times here are corrected to the aggregator's clock; those in that host's logs are not.")
                .advice("Turn on time synchronisation, as with 'timedatectl set-ntp true'. A clock that jumps forward"
                        + " makes many keys expire at once."));
    }
}
