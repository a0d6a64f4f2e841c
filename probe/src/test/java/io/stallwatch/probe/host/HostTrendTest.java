package io.stallwatch.probe.host;

import static org.assertj.core.api.Assertions.assertThat;

import io.stallwatch.probe.linux.HostCounters;
import io.stallwatch.vocabulary.Metric;
import java.util.Map;
import org.junit.jupiter.api.Test;

class HostTrendTest {
    @Test
    void stealExplainsAPauseOnlyBeyondWhatIsUsual() {
        var quiet = new HostTrend(stolen(0, 0), stolen(1, 0));
        var noisy = new HostTrend(stolen(0, 0), stolen(1, 200_000));

        assertThat(quiet.explainsPause(stolen(2, 200_000), 200_000)).isTrue();
        assertThat(quiet.explainsPause(stolen(2, 10_000), 12_000)).isFalse();
        assertThat(noisy.explainsPause(stolen(2, 400_000), 200_000)).isFalse();
    }

    private static HostCounters stolen(long second, long micros) {
        return new HostCounters(second * 1_000_000_000, Map.of(Metric.HOST_STEAL_MICROS, micros));
    }
}
