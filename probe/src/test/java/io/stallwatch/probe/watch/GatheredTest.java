package io.stallwatch.probe.watch;

import static org.assertj.core.api.Assertions.assertThat;

import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Instance;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class GatheredTest {
    @Test
    void aStormListsItsLongestStallsAndLosesNoCount() {
        var gathered = new Gathered();
        for (int i = 1; i <= 100; i++) {
            gathered.add(Evidence.newBuilder()
                    .setStartUnixMicros(i)
                    .setDurationMicros(10_000 + i)
                    .build());
        }

        List<Evidence> listed = gathered.drain(Instance.getDefaultInstance(), Map.of(), Optional.empty())
                .stalls();

        assertThat(listed).hasSize(Gathered.MAX_LISTED_STALLS).allMatch(stall -> stall.getDurationMicros() > 10_075);
        assertThat(listed.stream()
                        .mapToLong(stall -> 1 + stall.getFoldedCount())
                        .sum())
                .isEqualTo(100);
        assertThat(listed.stream()
                        .mapToLong(stall -> stall.getDurationMicros() + stall.getFoldedMicros())
                        .sum())
                .isEqualTo(100 * 10_000 + 5_050);
    }
}
