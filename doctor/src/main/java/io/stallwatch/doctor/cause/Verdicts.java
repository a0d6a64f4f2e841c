package io.stallwatch.doctor.cause;

import com.google.protobuf.Timestamp;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.Stall;
import io.stallwatch.v1.TimeSplit;
import io.stallwatch.v1.Verdict;
import io.stallwatch.vocabulary.Cause;

/** Names the cause of one stall. */
public final class Verdicts {
    private Verdicts() {}

    /** The stall with its verdict and evidence. Its id is the store's to give. */
    public static Stall judge(Evidence evidence, Instance instance) {
        Verdict verdict = Verdict.newBuilder()
                .setCause(Cause.UNKNOWN.id())
                .setSplit(TimeSplit.newBuilder().setUnexplainedMicros(evidence.getDurationMicros()))
                .build();
        return Stall.newBuilder()
                .setInstance(instance.getId())
                .setStartTime(Timestamp.newBuilder()
                        .setSeconds(Math.floorDiv(evidence.getStartUnixMicros(), 1_000_000))
                        .setNanos(Math.floorMod(evidence.getStartUnixMicros(), 1_000_000) * 1_000))
                .setDurationMicros(evidence.getDurationMicros())
                .setCause(verdict.getCause())
                .setOngoing(evidence.getOngoing())
                .setFoldedCount(evidence.getFoldedCount())
                .setFoldedMicros(evidence.getFoldedMicros())
                .setVantage(instance.getProbeHost().getName())
                .setVerdict(verdict)
                .setEvidence(evidence)
                .build();
    }
}
