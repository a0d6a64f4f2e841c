package io.stallwatch.aggregator;

import io.stallwatch.v1.Batch;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Frame;
import io.stallwatch.v1.Host;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.InstanceState;
import io.stallwatch.v1.MetricDescriptor;
import io.stallwatch.v1.ThreadActivity;
import io.stallwatch.v1.ThreadSpell;
import io.stallwatch.v1.ThreadState;
import io.stallwatch.vocabulary.LatencyHistogram;
import io.stallwatch.vocabulary.Metric;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/** What probes send. */
public final class Samples {
    public static final List<MetricDescriptor> METRICS = Stream.of(Metric.PING_COUNT, Metric.USED_MEMORY_BYTES)
            .map(metric -> metric.descriptor(metric.id()))
            .toList();

    private static final AtomicLong SEQUENCE = new AtomicLong();

    private Samples() {}

    /** 99 PINGs of 100 µs and one of {@code worstMicros}. */
    public static Frame frame(String instance, long second, long usedBytes, long worstMicros) {
        LatencyHistogram ping = new LatencyHistogram();
        ping.record(100, 99);
        ping.record(worstMicros, 1);
        return Frame.newBuilder()
                .setInstance(instance)
                .setUnixSeconds(second)
                .addAllMetricIndexes(List.of(0, 1))
                .addAllValues(List.of(100L, usedBytes))
                .setPing(ping.toProto())
                .build();
    }

    public static Batch.Builder batch(String host, long second) {
        return Batch.newBuilder()
                .setSequence(SEQUENCE.incrementAndGet())
                .setHost(host)
                .setUnixMicros(second * 1_000_000)
                .addAllMetrics(METRICS);
    }

    public static Instance.Builder local(String id) {
        return Instance.newBuilder()
                .setId(id)
                .setState(InstanceState.INSTANCE_STATE_UP)
                .setRunId("run of " + id)
                .setVersion("7.0.15")
                .setLocal(true)
                .setProbeHost(Host.newBuilder().setName(id.split(":")[0]));
    }

    public static Evidence.Builder stall(String instance, long startMicros, long millis) {
        return Evidence.newBuilder()
                .setInstance(instance)
                .setStartUnixMicros(startMicros)
                .setDurationMicros(millis * 1_000);
    }

    /** A stall whose verdict is process-stopped. */
    public static Evidence.Builder stopped(String instance, long startMicros, long millis) {
        return stall(instance, startMicros, millis)
                .setThread(ThreadActivity.newBuilder()
                        .setObservedMicros(millis * 1_000)
                        .addSpells(ThreadSpell.newBuilder()
                                .setState(ThreadState.THREAD_STATE_STOPPED)
                                .setMicros(millis * 1_000)));
    }
}
