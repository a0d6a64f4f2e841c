package io.stallwatch.vocabulary;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import org.junit.jupiter.api.Test;

class LatencyHistogramTest {
    @Test
    void bucketsCoverEveryWaitWithoutGapOrOverlap() {
        for (int bucket = 0; bucket < LatencyHistogram.BUCKET_COUNT; bucket++) {
            assertThat(LatencyHistogram.bucketOf(LatencyHistogram.lowestMicros(bucket)))
                    .isEqualTo(bucket);
            assertThat(LatencyHistogram.bucketOf(LatencyHistogram.lowestMicros(bucket + 1) - 1))
                    .isEqualTo(bucket);
        }
    }

    @Test
    void aSpikeSurvivesMergingOverTheWire() {
        var quiet = new LatencyHistogram();
        quiet.record(100, 9_980);
        var spike = new LatencyHistogram();
        spike.record(94_000, 19);
        spike.record(812_345, 1);

        var merged = new LatencyHistogram();
        merged.add(quiet.toProto());
        merged.add(spike.toProto());

        assertThat(merged.count()).isEqualTo(10_000);
        assertThat(merged.percentileMicros(50)).isCloseTo(100, withinPercentage(3.2));
        assertThat(merged.percentileMicros(99.9)).isCloseTo(94_000, withinPercentage(3.2));
        assertThat(merged.percentileMicros(100)).isEqualTo(812_345);
    }
}
