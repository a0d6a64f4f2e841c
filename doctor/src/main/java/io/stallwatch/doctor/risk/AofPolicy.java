package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.advice.DurabilityLadder;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.Optional;

/** Shows the instance's rung on the durability ladder, when that rung makes clients wait for the disk. */
final class AofPolicy extends RiskRule {
    AofPolicy() {
        super("aof-policy", Cause.AOF_DISK);
    }

    @Override
    Assessment assess(Server server) {
        Optional<DurabilityLadder> known = DurabilityLadder.of(server.instance);
        if (known.isEmpty()) {
            boolean off = server.facts.peak(Metric.AOF_ENABLED).orElse(1L) == 0;
            return off ? Assessment.CLEAR : Assessment.cannotTell(Gap.SETTINGS);
        }
        DurabilityLadder rung = known.get();
        int stalls = server.stalls(Cause.AOF_DISK).size();
        boolean always = rung == DurabilityLadder.ALWAYS;
        boolean rewrites = server.facts.peak(Metric.AOF_REWRITE_RUNNING).orElse(0L) > 0;
        if (!always && !(rung == DurabilityLadder.EVERY_SECOND && (rewrites || stalls > 0))) {
            return Assessment.CLEAR;
        }
        boolean idle = server.facts
                .reading(Metric.AOF_SIZE_BYTES)
                .filter(size -> size.samples() > 1 && size.max() <= size.mean())
                .isPresent();
        return Assessment.found(
                always && (!idle || stalls > 0),
                always ? stalls + 1 : 0,
                note -> note.summary(
                                always
                                        ? "With appendfsync always, every write makes all clients wait for the disk."
                                        : "With appendfsync everysec, a disk that is busy with a rewrite can block writes.")
                        .evidence(rung.position())
                        .advice(server.remedies(Cause.AOF_DISK)));
    }
}
