package io.stallwatch.cli.tools;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ScanPaceTest {
    @Test
    void aSlowPingShrinksTheBatchesAndQuickOnesBringThemBack() {
        ScanPace pace = new ScanPace();
        pace.afterPing(5_000);
        pace.afterPing(5_500);
        assertThat(pace.pause()).isZero();
        int usual = pace.batch();

        pace.afterPing(40_000);
        assertThat(pace.batch()).isEqualTo(usual / 2);
        assertThat(pace.pause()).isEqualTo(Duration.ofMillis(40));

        IntStream.range(0, 50).forEach(i -> pace.afterPing(5_000));
        assertThat(pace.pause()).isZero();
        assertThat(pace.batch()).isGreaterThan(usual);
    }
}
