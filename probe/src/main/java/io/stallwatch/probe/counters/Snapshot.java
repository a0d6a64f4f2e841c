package io.stallwatch.probe.counters;

import io.stallwatch.v1.LatencyEvent;
import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.vocabulary.InfoReply.CommandTotals;
import io.stallwatch.vocabulary.Metric;
import java.util.List;
import java.util.Map;

/**
 * A server's counters at one moment, and the events since the snapshot before.
 *
 * @param metrics gauges, and counters as totals
 */
public record Snapshot(
        long askedNanos,
        long answeredNanos,
        String runId,
        String replicationId,
        Map<Metric, Long> metrics,
        Map<String, CommandTotals> commands,
        Map<Integer, Long> keysByDatabase,
        List<SlowlogEntry> slowlog,
        List<LatencyEvent> latencyEvents) {}
