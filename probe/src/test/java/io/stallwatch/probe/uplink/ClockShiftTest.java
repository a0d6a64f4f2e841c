package io.stallwatch.probe.uplink;

import static org.assertj.core.api.Assertions.assertThat;

import io.stallwatch.v1.Batch;
import org.junit.jupiter.api.Test;

class ClockShiftTest {
    @Test
    void aBatchFromBeforeTheFirstContactIsMovedOnceAndOnlyOnce() {
        Batch.Builder early = Batch.newBuilder();
        early.addFramesBuilder().setUnixSeconds(1_000);
        early.addStallsBuilder().setStartUnixMicros(1_000_250_000);

        Batch moved = ClockShift.corrected(early.build(), 300_100_000);

        assertThat(moved.getFrames(0).getUnixSeconds()).isEqualTo(700);
        assertThat(moved.getStalls(0).getStartUnixMicros()).isEqualTo(700_250_000);
        assertThat(ClockShift.corrected(moved, 300_100_000)).isEqualTo(moved);
    }
}
