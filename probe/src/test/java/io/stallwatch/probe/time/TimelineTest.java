package io.stallwatch.probe.time;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class TimelineTest {
    private static final long EPOCH_MICROS = 1_800_000_000_000_000L;
    private static final long MINUTE_MICROS = 60_000_000;

    private final AtomicLong hostOffset = new AtomicLong(EPOCH_MICROS);
    private final Timeline timeline = new Timeline(hostOffset::get);

    @Test
    void aHostClockThatAgreesIsUsedUnchanged() {
        timeline.compare(0, 2_000_000, EPOCH_MICROS + 40_000);

        assertThat(timeline.unixMicros(0)).isEqualTo(EPOCH_MICROS);
        assertThat(timeline.skewMicros()).hasValue(0);
    }

    @Test
    void aSkewedHostStampsByTheAggregatorsClock() {
        timeline.compare(0, 0, EPOCH_MICROS - 5 * MINUTE_MICROS);

        assertThat(timeline.unixMicros(0)).isEqualTo(EPOCH_MICROS - 5 * MINUTE_MICROS);
        assertThat(timeline.skewMicros()).hasValue(5 * MINUTE_MICROS);
    }

    @Test
    void aClockStepMovesTheLabelsOnlyWhileThereIsNoBetterClock() {
        hostOffset.addAndGet(MINUTE_MICROS);
        timeline.checkHostClock();
        assertThat(timeline.unixMicros(0)).isEqualTo(EPOCH_MICROS + MINUTE_MICROS);
        assertThat(timeline.skewMicros()).isEmpty();

        timeline.compare(0, 0, EPOCH_MICROS + MINUTE_MICROS);
        hostOffset.addAndGet(-3 * MINUTE_MICROS);
        timeline.checkHostClock();
        assertThat(timeline.unixMicros(0)).isEqualTo(EPOCH_MICROS + MINUTE_MICROS);
        assertThat(timeline.skewMicros()).hasValue(-3 * MINUTE_MICROS);
    }

    @Test
    void theNextTickIsAlwaysInTheFuture() {
        assertThat(timeline.nextNanos(0, 0)).isEqualTo(1_000_000_000);
        assertThat(timeline.nextNanos(850_000_000, 900_000)).isEqualTo(900_000_000);
    }
}
