package io.stallwatch.probe.spool;

import io.stallwatch.v1.Batch;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Frame;
import io.stallwatch.vocabulary.Metric;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Counts what a full spool drops, and reports it in each instance's next frame. */
final class Losses {
    private static final List<Metric> METRICS = List.of(Metric.PROBE_LOST_FRAMES, Metric.PROBE_LOST_STALLS);

    private final Map<Tally, Long> unreported = new HashMap<>();

    private record Tally(String instance, Metric metric) {}

    /** A dropped frame may itself report losses, which then have to be reported again. */
    void countFrames(Batch dropped) {
        for (Frame frame : dropped.getFramesList()) {
            add(frame.getInstance(), Metric.PROBE_LOST_FRAMES, 1);
            for (int i = 0; i < frame.getValuesCount(); i++) {
                String name = dropped.getMetrics(frame.getMetricIndexes(i)).getName();
                for (Metric metric : METRICS) {
                    if (metric.id().equals(name)) {
                        add(frame.getInstance(), metric, frame.getValues(i));
                    }
                }
            }
        }
    }

    void countStalls(Batch dropped) {
        for (Evidence stall : dropped.getStallsList()) {
            if (!stall.getOngoing()) {
                add(stall.getInstance(), Metric.PROBE_LOST_STALLS, 1 + stall.getFoldedCount());
            }
        }
    }

    void reportIn(Batch.Builder batch) {
        if (unreported.isEmpty()) {
            return;
        }
        for (Metric metric : METRICS) {
            int index = batch.getMetricsCount();
            batch.addMetrics(metric.descriptor(metric.id()));
            for (Frame.Builder frame : batch.getFramesBuilderList()) {
                Long count = unreported.remove(new Tally(frame.getInstance(), metric));
                if (count != null) {
                    frame.addMetricIndexes(index).addValues(count);
                }
            }
        }
    }

    private void add(String instance, Metric metric, long count) {
        unreported.merge(new Tally(instance, metric), count, Long::sum);
    }
}
