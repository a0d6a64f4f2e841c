package io.stallwatch.aggregator.ingest;

import static io.stallwatch.aggregator.store.TimeSpan.MICROS_PER_SECOND;

import com.google.protobuf.MessageLite;
import com.google.protobuf.Timestamp;
import com.google.protobuf.util.Timestamps;
import io.stallwatch.v1.Batch;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Frame;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.LatencyEvent;
import io.stallwatch.v1.MetricDescriptor;
import io.stallwatch.v1.SlowlogEntry;
import java.util.function.Consumer;

/** Tells which parts of one batch are well formed and within the limits, and says why the others are not. */
final class Admission {
    private static final int MAX_NAME_LENGTH = 255;
    private static final int MAX_INSTANCE_BYTES = 32 << 10;
    private static final int MAX_EVIDENCE_BYTES = 256 << 10;
    private static final int MAX_EVENT_BYTES = 8 << 10;
    private static final long MAX_BUCKET_COUNT = 1L << 32;
    private static final long MAX_STALL_MICROS = 366 * 86_400 * MICROS_PER_SECOND;
    private static final long MAX_SECONDS_AHEAD = 86_400;

    private final Batch batch;
    private final long lastSecond;
    private final Consumer<String> refusals;

    Admission(Batch batch, long nowMicros, Consumer<String> refusals) {
        this.batch = batch;
        this.lastSecond = nowMicros / MICROS_PER_SECOND + MAX_SECONDS_AHEAD;
        this.refusals = refusals;
    }

    boolean admitsBatch() {
        for (MetricDescriptor metric : batch.getMetricsList()) {
            if (!isName("metrics.name", metric.getName()) || !fits("metrics", metric, MAX_EVENT_BYTES)) {
                return false;
            }
        }
        return isName("host", batch.getHost()) && isTime("unix_micros", batch.getUnixMicros() / MICROS_PER_SECOND);
    }

    boolean admits(Frame frame) {
        if (frame.getMetricIndexesCount() != frame.getValuesCount()) {
            return refuse("frames.values and frames.metric_indexes differ in length");
        }
        for (int i = 0; i < frame.getMetricIndexesCount(); i++) {
            if (Integer.compareUnsigned(frame.getMetricIndexes(i), batch.getMetricsCount()) >= 0) {
                return refuse("frames.metric_indexes points past the batch's metrics");
            }
        }
        for (int i = 0; i < frame.getPing().getCountsCount(); i++) {
            if (Long.compareUnsigned(frame.getPing().getCounts(i), MAX_BUCKET_COUNT) > 0) {
                return refuse("frames.ping.counts is over " + MAX_BUCKET_COUNT);
            }
        }
        return isName("frames.instance", frame.getInstance()) && isTime("frames.unix_seconds", frame.getUnixSeconds());
    }

    boolean admits(Instance instance) {
        return isName("instances.id", instance.getId())
                && fits("instances", instance, MAX_INSTANCE_BYTES)
                && (Timestamps.isValid(instance.getStateTime()) || refuse("instances.state_time is no valid time"));
    }

    boolean admits(Evidence stall) {
        return isName("stalls.instance", stall.getInstance())
                && isTime("stalls.start_unix_micros", stall.getStartUnixMicros() / MICROS_PER_SECOND)
                && fits("stalls", stall, MAX_EVIDENCE_BYTES)
                && ((stall.getDurationMicros() >= 0 && stall.getDurationMicros() <= MAX_STALL_MICROS)
                        || refuse("stalls.duration_micros is negative or over a year"));
    }

    boolean admits(SlowlogEntry entry) {
        return isName("slowlog.instance", entry.getInstance())
                && isTime("slowlog.end_time", entry.getEndTime())
                && fits("slowlog", entry, MAX_EVENT_BYTES);
    }

    boolean admits(LatencyEvent event) {
        return isName("latency_events.instance", event.getInstance())
                && isName("latency_events.event", event.getEvent())
                && isTime("latency_events.time", event.getTime());
    }

    private boolean isName(String field, String name) {
        if (name.isEmpty() || name.length() > MAX_NAME_LENGTH) {
            return refuse(field + " must have 1 to " + MAX_NAME_LENGTH + " characters");
        }
        for (int i = 0; i < name.length(); i++) {
            if (Character.isISOControl(name.charAt(i))) {
                return refuse(field + " holds a control character");
            }
        }
        return true;
    }

    private boolean isTime(String field, Timestamp time) {
        return isTime(field, Timestamps.isValid(time) ? time.getSeconds() : 0);
    }

    private boolean isTime(String field, long second) {
        return (second > 0 && second <= lastSecond)
                || refuse(field + " is unset, or more than a day ahead of the aggregator's clock");
    }

    private boolean fits(String field, MessageLite message, int maxBytes) {
        return message.getSerializedSize() <= maxBytes
                || refuse("an item of " + field + " is over its limit of " + maxBytes + " bytes");
    }

    private boolean refuse(String reason) {
        refusals.accept(reason);
        return false;
    }
}
