package io.stallwatch.bench.store;

import io.stallwatch.v1.Batch;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Frame;
import io.stallwatch.v1.Histogram;
import io.stallwatch.v1.Host;
import io.stallwatch.v1.IngestRequest;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.MetricDescriptor;
import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.vocabulary.LatencyHistogram;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Timestamps;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Any number of probes and seconds from one recording. An instance replays one recorded server from its own offset. So
 * that no compressor can learn the loop, each value also moves by a step that its metric took at some other moment, and
 * each bucket of the histogram by up to one. The same arguments always give the same batch.
 */
final class Simulation {
    private static final long ABSENT = Long.MIN_VALUE;
    private static final int REPORT_SECONDS = 30;

    private final List<MetricDescriptor> metrics;
    private final List<Server> servers = new ArrayList<>();
    private final Evidence stall;
    private final int uptime;

    private record Server(Instance instance, List<long[]> values, List<Histogram> pings) {}

    Simulation(List<Batch> recording) {
        Map<String, MetricDescriptor> described = new LinkedHashMap<>();
        recording.forEach(batch -> batch.getMetricsList().forEach(metric -> described.put(metric.getName(), metric)));
        metrics = List.copyOf(described.values());
        List<String> names = List.copyOf(described.keySet());
        uptime = names.indexOf(Metric.UPTIME_SECONDS.id());
        Map<String, Server> byId = new HashMap<>();
        recording.stream()
                .flatMap(batch -> batch.getInstancesList().stream())
                .forEach(instance -> byId.computeIfAbsent(instance.getId(), unused -> {
                    servers.add(new Server(instance, new ArrayList<>(), new ArrayList<>()));
                    return servers.get(servers.size() - 1);
                }));
        for (Batch batch : recording) {
            for (Frame frame : batch.getFramesList()) {
                long[] values = new long[names.size()];
                Arrays.fill(values, ABSENT);
                for (int i = 0; i < frame.getValuesCount(); i++) {
                    values[
                            names.indexOf(
                                    batch.getMetrics(frame.getMetricIndexes(i)).getName())] = frame.getValues(i);
                }
                byId.computeIfPresent(frame.getInstance(), (id, server) -> {
                    server.values().add(values);
                    server.pings().add(frame.getPing());
                    return server;
                });
            }
        }
        stall = recording.stream()
                .flatMap(batch -> batch.getStallsList().stream())
                .filter(Evidence::hasCounters)
                .findFirst()
                .orElseThrow();
    }

    static String instanceId(int probe, int index) {
        return "host-" + probe + ':' + (6379 + index);
    }

    /** One probe's second. Each instance has a stall and a slow-log entry about once an hour. */
    IngestRequest request(int probe, int instanceCount, long second) {
        return request(probe, instanceCount, second, 1, (second + probe) % REPORT_SECONDS == 0);
    }

    /** As a probe's second, with the stalls of {@code seconds}. */
    IngestRequest request(int probe, int instanceCount, long second, int seconds, boolean report) {
        SplittableRandom random = new SplittableRandom(second * 1_000_003 + probe);
        Batch.Builder batch = Batch.newBuilder()
                .setSequence(second)
                .setUnixMicros((second + 1) * 1_000_000)
                .setHost("host-" + probe)
                .setClockSkewMicros(0)
                .addAllMetrics(metrics);
        for (int index = 0; index < instanceCount; index++) {
            int number = probe * instanceCount + index;
            Server server = servers.get((number + 1) % servers.size());
            String id = instanceId(probe, index);
            batch.addFrames(frame(server, number, second, random).setInstance(id));
            boolean stalls = random.nextInt(3_600) < seconds;
            if (report || stalls) {
                batch.addInstances(server.instance().toBuilder()
                        .setId(id)
                        .setRunId(String.format("%040x", id.hashCode() + ((long) probe << 32)))
                        .setReplicationId(id)
                        .setProbeHost(Host.newBuilder(server.instance().getProbeHost())
                                .setName(batch.getHost())));
            }
            if (stalls) {
                batch.addStalls(stall.toBuilder().setInstance(id).setStartUnixMicros(second * 1_000_000 + number));
                batch.addSlowlog(SlowlogEntry.newBuilder()
                        .setInstance(id)
                        .setId(second)
                        .setEndTime(Timestamps.ofMicros(second * 1_000_000))
                        .setCommand("hgetall")
                        .setKey("user:" + number)
                        .setDurationMicros(stall.getDurationMicros()));
            }
        }
        return IngestRequest.newBuilder()
                .setProbeId(batch.getHost())
                .setBatch(batch)
                .build();
    }

    /** A histogram's buckets and its maximum are a sample each. */
    static long samples(Batch batch) {
        return batch.getFramesList().stream()
                .mapToLong(frame -> frame.getValuesCount() + frame.getPing().getCountsCount() + 1)
                .sum();
    }

    static int[] buckets(Histogram ping) {
        int[] buckets = IntStream.range(0, ping.getBucketStepsCount())
                .map(ping::getBucketSteps)
                .toArray();
        Arrays.parallelPrefix(buckets, Integer::sum);
        return buckets;
    }

    private Frame.Builder frame(Server server, int number, long second, SplittableRandom random) {
        int length = server.values().size();
        int position = (int) ((second + 7L * number) % length);
        long[] values = server.values().get(position);
        Frame.Builder frame = Frame.newBuilder().setUnixSeconds(second);
        for (int metric = 0; metric < values.length; metric++) {
            if (values[metric] != ABSENT) {
                int moment = random.nextInt(length - 1);
                long before = server.values().get(moment)[metric];
                long after = server.values().get(moment + 1)[metric];
                long step = before == ABSENT || after == ABSENT ? 0 : after - before;
                long value = values[metric] + step < 0 ? values[metric] : values[metric] + step;
                frame.addMetricIndexes(metric).addValues(metric == uptime ? second % 100_000_000 : value);
            }
        }
        Histogram.Builder ping = server.pings().get(position).toBuilder();
        for (int i = 0; i < ping.getCountsCount(); i++) {
            ping.setCounts(i, Math.max(1, ping.getCounts(i) + random.nextInt(3) - 1));
        }
        int top = LatencyHistogram.bucketOf(ping.getMaxMicros());
        ping.setMaxMicros(random.nextLong(LatencyHistogram.lowestMicros(top), LatencyHistogram.lowestMicros(top + 1)));
        return frame.setPing(ping);
    }
}
