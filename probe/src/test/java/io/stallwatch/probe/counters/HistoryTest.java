package io.stallwatch.probe.counters;

import static org.assertj.core.api.Assertions.assertThat;

import io.stallwatch.v1.CounterWindow;
import io.stallwatch.vocabulary.Metric;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class HistoryTest {
    private static final long SECOND = 1_000_000_000;

    private final History history = new History();

    @Test
    void aLongStallKeepsItsStartAndTheQuietSecondBeforeIt() {
        history.add(snapshot(0, "a", Map.of(Metric.COMMANDS, 0L, Metric.STALLED_MICROS, 0L)));
        history.add(snapshot(1, "a", Map.of(Metric.COMMANDS, 500L, Metric.STALLED_MICROS, 0L)));
        for (long second = 2; second <= 30; second++) {
            history.add(snapshot(second, "a", Map.of(Metric.COMMANDS, 500 + second, Metric.STALLED_MICROS, second)));
            history.forgetBefore(SECOND + 1);
        }

        CounterWindow window = history.windowSince(SECOND + 1).orElseThrow();
        assertThat(window.getWindowMicros()).isEqualTo(29_000_000);
        assertThat(window.getDeltasMap()).containsEntry("commands", 30L);
        assertThat(window.getUsualPerSecondMap()).containsEntry("commands", 500L);
    }

    @Test
    void thereIsNoWindowAcrossARestart() {
        history.add(snapshot(0, "a", Map.of(Metric.COMMANDS, 5L)));

        assertThat(history.add(snapshot(1, "b", Map.of(Metric.COMMANDS, 900L)))).isEmpty();
        assertThat(history.windowSince(1)).isEmpty();
    }

    @Test
    void redis5sForksAreCountedByTheirTimes() {
        history.add(snapshot(0, "a", Map.of(Metric.LATEST_FORK_MICROS, 2_974L)));

        assertThat(history.add(snapshot(1, "a", Map.of(Metric.LATEST_FORK_MICROS, 2_974L)))
                        .orElseThrow()
                        .deltas())
                .containsEntry(Metric.FORK_COUNT, 0L);
        assertThat(history.add(snapshot(2, "a", Map.of(Metric.LATEST_FORK_MICROS, 3_100L)))
                        .orElseThrow()
                        .deltas())
                .containsEntry(Metric.FORK_COUNT, 1L);
    }

    private static Snapshot snapshot(long second, String run, Map<Metric, Long> metrics) {
        return new Snapshot(
                second * SECOND, second * SECOND, run, "", metrics, Map.of(), Map.of(), List.of(), List.of());
    }
}
