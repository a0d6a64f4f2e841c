package io.stallwatch.doctor.risk;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.Stream;

/** The floor is the gap that an ordinary second holds. A single long one is a stall, and is reported as that. */
final class IntrinsicLatency extends RiskRule {
    private static final int FEWEST_SAMPLES = 5;

    IntrinsicLatency() {
        super(HostFloor.RULE, Cause.HOST_STALL);
    }

    @Override
    Assessment assess(Server server) {
        if (!server.instance.getLocal()) {
            return Assessment.cannotTell(Gap.PROCESS);
        }
        // A hypervisor delays a busy loop and a sleeper alike, whereas ordinary load mostly shows in one of them.
        Optional<Long> typical = Stream.of(Metric.INTRINSIC_MAX_MICROS, Metric.JITTER_MAX_MICROS)
                .flatMap(metric -> server.facts.reading(metric).stream())
                .filter(gaps -> gaps.samples() >= FEWEST_SAMPLES)
                .map(gaps -> (long) gaps.trimmedMean())
                .min(Comparator.naturalOrder());
        if (typical.isEmpty()) {
            return Assessment.cannotTell(Gap.FLOOR);
        }
        HostFloor floor = new HostFloor(typical.get());
        if (floor.isGood()) {
            return Assessment.CLEAR;
        }
        return Assessment.found(
                floor.isPoor(),
                floor.micros(),
                note -> floor.describe(note)
                        .summary("In an ordinary second the host alone pauses a process for "
                                + Amounts.duration(floor.micros()) + ", which is " + floor.grade() + '.'));
    }
}
