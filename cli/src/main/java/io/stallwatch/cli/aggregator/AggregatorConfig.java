package io.stallwatch.cli.aggregator;

import io.stallwatch.aggregator.store.Retention;
import io.stallwatch.cli.config.Section;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/** What the aggregator's configuration file says. */
public final class AggregatorConfig {
    private static final Duration SHORTEST_RETENTION = Duration.ofHours(1);
    private static final Duration LONGEST_RETENTION = Duration.ofDays(36_500);
    private static final long SMALLEST_STORE_BYTES = 16 << 20;

    final ListenAddress listen;
    final Optional<Path> dataDirectory;
    final boolean insecure;
    final Retention retention;

    private AggregatorConfig(Section file) {
        listen = file.value("listen", ListenAddress::parse).orElse(ListenAddress.DEFAULT);
        dataDirectory = file.path("data_dir");
        insecure = file.flag("insecure").orElse(false);
        retention = retention(file.section("retention"));
    }

    public static AggregatorConfig from(Section file) {
        return new AggregatorConfig(file);
    }

    private static Retention retention(Section section) {
        Retention usual = Retention.DEFAULT;
        Duration seconds = age(section, "seconds").orElse(usual.seconds());
        Duration minutes = age(section, "minutes").orElse(longer(usual.minutes(), seconds));
        Duration hours = age(section, "hours").orElse(longer(usual.hours(), minutes));
        if (minutes.compareTo(seconds) < 0) {
            section.problem("minutes", "must be kept at least as long as seconds");
        }
        if (hours.compareTo(minutes) < 0) {
            section.problem("hours", "must be kept at least as long as minutes");
        }
        long maxBytes = section.bytes("max_size").orElse(usual.maxBytes());
        if (maxBytes < SMALLEST_STORE_BYTES) {
            section.problem("max_size", "must be at least 16MiB");
        }
        return new Retention(seconds, minutes, hours, age(section, "stalls").orElse(usual.stalls()), maxBytes);
    }

    private static Optional<Duration> age(Section section, String key) {
        Optional<Duration> age = section.duration(key);
        if (age.filter(given -> given.compareTo(SHORTEST_RETENTION) < 0 || given.compareTo(LONGEST_RETENTION) > 0)
                .isPresent()) {
            section.problem(key, "must be between an hour and a hundred years");
            return Optional.empty();
        }
        return age;
    }

    private static Duration longer(Duration one, Duration other) {
        return one.compareTo(other) > 0 ? one : other;
    }
}
