package io.stallwatch.cli.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TypedValuesTest {
    private static final ZonedDateTime NOW = ZonedDateTime.parse("2026-01-05T12:00+01:00[Europe/Paris]");

    @ParameterizedTest
    @CsvSource({
        "250ms,PT0.25S",
        "1.5S,PT1.5S",
        "1h30m,PT90M",
        "2 days,P2D",
        "1h 5 min,PT65M",
        "500µs,PT0.0005S",
        "0,PT0S"
    })
    void durationsReadAsTyped(String text, Duration expected) {
        assertThat(Quantities.duration(text)).isEqualTo(expected);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "10", "-1s", "1x", "1s2", "1,5s", "999999999999d"})
    void aDurationThatCouldMeanSeveralThingsIsRefused(String text) {
        assertThatIllegalArgumentException().isThrownBy(() -> Quantities.duration(text));
    }

    @ParameterizedTest
    @CsvSource({"64MiB,67108864", "1.5 gb,1610612736", "512k,524288", "7B,7"})
    void sizesArePowersOf1024(String text, long expected) {
        assertThat(Quantities.bytes(text)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({
        "now,2026-01-05T11:00:00Z",
        "90m,2026-01-05T09:30:00Z",
        "2d ago,2026-01-03T11:00:00Z",
        "now-1h,2026-01-05T10:00:00Z",
        "9:42,2026-01-05T08:42:00Z",
        "23:00,2026-01-04T22:00:00Z",
        "yesterday 10:42:07,2026-01-04T09:42:07Z",
        "2026-01-02,2026-01-01T23:00:00Z",
        "2025-07-01 10:00,2025-07-01T08:00:00Z",
        "2026-01-05T10:00:00.120Z,2026-01-05T10:00:00.120Z",
        "2026-01-05t10:00-0500,2026-01-05T15:00:00Z",
        "2026-01-05 10:00 UTC,2026-01-05T10:00:00Z",
        "1767600000,2026-01-05T08:00:00Z"
    })
    void timesReadAsTyped(String text, Instant expected) {
        assertThat(Times.parse(text, NOW)).isEqualTo(expected);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "01/02/2026", "25:00", "2026-02-30", "soon"})
    void aTimeThatIsAmbiguousOrImpossibleIsRefused(String text) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Times.parse(text, NOW))
                .withMessageContaining("is not a time");
    }
}
