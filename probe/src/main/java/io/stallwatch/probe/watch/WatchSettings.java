package io.stallwatch.probe.watch;

import io.stallwatch.probe.counters.KeyPolicy;
import java.time.Duration;

/**
 * How every server is watched.
 *
 * @param monitorThreshold what to set latency-monitor-threshold to where it is off; zero leaves it alone
 */
public record WatchSettings(Duration pingInterval, Duration stallThreshold, KeyPolicy keys, Duration monitorThreshold) {
    public static final WatchSettings DEFAULT =
            new WatchSettings(Duration.ofMillis(10), Duration.ofMillis(10), KeyPolicy.KEEP, Duration.ZERO);
}
