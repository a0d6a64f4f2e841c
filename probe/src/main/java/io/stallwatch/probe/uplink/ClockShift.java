package io.stallwatch.probe.uplink;

import com.google.protobuf.Timestamp;
import io.stallwatch.v1.Batch;

/** Moves a batch that was stamped before the probe had seen the aggregator's clock onto that clock. */
final class ClockShift {
    private ClockShift() {}

    /** In whole seconds, so that frames stay a second apart and a resent batch gets the same times. */
    static Batch corrected(Batch batch, long skewMicros) {
        if (batch.hasClockSkewMicros()) {
            return batch;
        }
        long seconds = -Math.round(skewMicros / 1e6);
        long micros = seconds * 1_000_000;
        Batch.Builder moved =
                batch.toBuilder().setClockSkewMicros(skewMicros).setUnixMicros(batch.getUnixMicros() + micros);
        moved.getFramesBuilderList().forEach(frame -> frame.setUnixSeconds(frame.getUnixSeconds() + seconds));
        moved.getInstancesBuilderList().forEach(instance -> shift(instance.getStateTimeBuilder(), seconds));
        moved.getStallsBuilderList().forEach(stall -> stall.setStartUnixMicros(stall.getStartUnixMicros() + micros));
        moved.getSlowlogBuilderList().forEach(entry -> shift(entry.getEndTimeBuilder(), seconds));
        moved.getLatencyEventsBuilderList().forEach(event -> shift(event.getTimeBuilder(), seconds));
        return moved.build();
    }

    private static void shift(Timestamp.Builder time, long seconds) {
        time.setSeconds(time.getSeconds() + seconds);
    }
}
