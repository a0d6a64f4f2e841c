package io.stallwatch.probe.watch;

import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Histogram;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.LatencyEvent;
import io.stallwatch.v1.SlowlogEntry;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** All that one watch has to tell of one second. Values are keyed by metric name. */
public record Second(
        Instance instance,
        Map<String, Long> values,
        Optional<Histogram> ping,
        List<Evidence> stalls,
        List<SlowlogEntry> slowlog,
        List<LatencyEvent> latencyEvents) {}
