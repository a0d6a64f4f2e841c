package io.stallwatch.probe.watch;

import static org.assertj.core.api.Assertions.assertThat;

import io.stallwatch.v1.Evidence;
import io.stallwatch.vocabulary.InfoReply;
import org.junit.jupiter.api.Test;

class WritePauseTest {
    @Test
    void aPauseOfWritesIsAStallUntilItsTimeout() {
        var pause = new WritePause();

        assertThat(pause.follow(info("none", 0), 0)).isEmpty();
        assertThat(pause.follow(info("write", 1_400), 1_000_000)).isEmpty();
        assertThat(pause.follow(info("write", 400), 2_000_000).orElseThrow().getOngoing())
                .isTrue();
        Evidence ended = pause.follow(info("none", 0), 3_000_000).orElseThrow();

        assertThat(ended.getOngoing()).isFalse();
        assertThat(ended.getStartUnixMicros()).isEqualTo(1_000_000);
        assertThat(ended.getDurationMicros()).isEqualTo(1_400_000);
    }

    private static InfoReply info(String actions, int timeoutMillis) {
        return InfoReply.parse("paused_actions:" + actions + "\npaused_timeout_milliseconds:" + timeoutMillis);
    }
}
