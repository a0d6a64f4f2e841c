package io.stallwatch.doctor;

import io.stallwatch.doctor.facts.Change;
import io.stallwatch.doctor.facts.FleetFacts;
import io.stallwatch.doctor.facts.History;
import io.stallwatch.doctor.facts.History.Slice;
import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.doctor.facts.Reading;
import io.stallwatch.doctor.facts.Readings;
import io.stallwatch.v1.DiagnoseResponse;
import io.stallwatch.v1.Finding;
import io.stallwatch.v1.Host;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.InstanceState;
import io.stallwatch.v1.ServerProcess;
import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.v1.Stall;
import io.stallwatch.v1.Verdict;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.LatencyHistogram;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Timestamps;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A healthy, well set up instance over ten minutes, for a test to change one thing about. */
final class Sample {
    static final long MB = 1 << 20;
    static final long GB = 1 << 30;
    static final int SECONDS = 600;
    static final Instant START = Instant.parse("2026-01-05T10:00:00Z");
    static final Instant END = START.plusSeconds(SECONDS);

    private final Instance.Builder instance;
    private final Map<String, Reading> metrics = new HashMap<>();
    private final Map<String, LatencyHistogram> remotePings = new HashMap<>();
    private final List<Stall> stalls = new ArrayList<>();
    private final List<SlowlogEntry> slowlog = new ArrayList<>();
    private final List<Slice> slices = new ArrayList<>();
    private final List<Change> changes = new ArrayList<>();
    private final List<Instant> savingSeconds = new ArrayList<>();
    private LatencyHistogram ping = pings(100, SECONDS * 100);

    Sample(String id) {
        instance = Instance.newBuilder()
                .setId(id)
                .setState(InstanceState.INSTANCE_STATE_UP)
                .setVersion("7.0.15")
                .setRole("primary")
                .setAllocator("jemalloc-5.3.0")
                .setLocal(true)
                .setLastSeenTime(Timestamps.of(END))
                .setProbeHost(Host.newBuilder()
                        .setName(id.replaceFirst(":.*", ""))
                        .setCpuCount(8)
                        .setNumaNodeCount(1))
                .setProcess(ServerProcess.newBuilder()
                        .setPid(Integer.parseInt(id.replaceFirst(".*:", "")))
                        .addAllAllowedCpus(List.of(0, 1, 2, 3)));
        set("save", "").set("appendonly", "no").set("appendfsync", "everysec").set("hz", "10");
        set("lazyfree-lazy-expire", "yes")
                .set("lazyfree-lazy-server-del", "yes")
                .set("replica-lazy-flush", "yes");
        set("watchdog-period", "0").set("latency-monitor-threshold", "10").set("slowlog-log-slower-than", "10000");
        size(100 * MB).level(Metric.KEYS, 500_000).level(Metric.HOST_AVAILABLE_BYTES, 60 * GB);
        level(Metric.JITTER_MAX_MICROS, 200).level(Metric.COMMANDS, 500).level(Metric.SOCKET_READS, 500);
        Stream.of(
                        Metric.SWAP_BYTES,
                        Metric.AOF_ENABLED,
                        Metric.EXPIRED_KEYS,
                        Metric.MAX_OUTPUT_BUFFER_BYTES,
                        Metric.CONNECTIONS)
                .forEach(metric -> level(metric, 0));
        calls("get", 100_000, 2);
    }

    Sample() {
        this("cache-1:6379");
    }

    static LatencyHistogram pings(long micros, long count) {
        LatencyHistogram histogram = new LatencyHistogram();
        histogram.record(micros, count);
        return histogram;
    }

    static DiagnoseResponse diagnose(Sample... samples) {
        return diagnose(List.of(samples));
    }

    static DiagnoseResponse diagnose(List<Sample> samples) {
        Map<String, Sample> byId =
                samples.stream().collect(Collectors.toMap(each -> each.instance.getId(), each -> each));
        History history = new History() {
            @Override
            public List<Slice> slices(String id) {
                return byId.get(id).slices;
            }

            @Override
            public List<Instant> activeSeconds(String id, Metric metric) {
                return metric == Metric.CHILD_RUNNING ? byId.get(id).savingSeconds : List.of();
            }

            @Override
            public List<Change> changes(String id) {
                return byId.get(id).changes;
            }
        };
        return Doctor.diagnose(
                new FleetFacts(START, END, samples.stream().map(Sample::facts).toList(), history));
    }

    static List<Finding> findings(String rule, Sample... samples) {
        return diagnose(samples).getFindingsList().stream()
                .filter(finding -> finding.getRule().equals(rule))
                .toList();
    }

    /** All of a finding's sentences. */
    static String words(Finding finding) {
        return finding.getSummary()
                + ' '
                + String.join(" ", finding.getEvidenceList())
                + ' '
                + String.join(" ", finding.getAdviceList());
    }

    Sample set(String setting, String value) {
        instance.putSettings(setting, value);
        return this;
    }

    Sample edit(Consumer<Instance.Builder> change) {
        change.accept(instance);
        return this;
    }

    Sample process(Consumer<ServerProcess.Builder> change) {
        change.accept(instance.getProcessBuilder());
        return this;
    }

    Sample size(long bytes) {
        return level(Metric.USED_MEMORY_BYTES, bytes).level(Metric.RSS_BYTES, bytes);
    }

    /** The same value in every second. */
    Sample level(Metric metric, long value) {
        return reading(metric, new Reading(SECONDS, (double) value * SECONDS, value, value));
    }

    /** Zero, but for one second. */
    Sample spike(Metric metric, long value) {
        return reading(metric, new Reading(SECONDS, value, value, 0));
    }

    Sample reading(Metric metric, Reading reading) {
        metrics.put(metric.id(), reading);
        return this;
    }

    Sample without(Metric metric) {
        metrics.remove(metric.id());
        return this;
    }

    Sample calls(String command, long calls, long meanMicros) {
        metrics.put(Metric.COMMAND_CALLS.forCommand(command), Reading.of(calls));
        metrics.put(Metric.COMMAND_MICROS.forCommand(command), Reading.of(calls * meanMicros));
        return this;
    }

    Sample logged(String command, String key, long millis) {
        slowlog.add(SlowlogEntry.newBuilder()
                .setCommand(command)
                .setKey(key)
                .setDurationMicros(millis * 1000)
                .build());
        return this;
    }

    Sample ping(long micros) {
        ping = pings(micros, SECONDS * 100);
        return this;
    }

    Sample pingFrom(String host, long micros) {
        remotePings.put(host, pings(micros, SECONDS * 100));
        return this;
    }

    Sample stall(double second, long millis, Cause cause) {
        return stall(second, millis, cause, verdict -> {});
    }

    Sample stall(double second, long millis, Cause cause, Consumer<Verdict.Builder> detail) {
        Verdict.Builder verdict = Verdict.newBuilder().setCause(cause.id()).setSummary("It was " + cause.id() + '.');
        detail.accept(verdict);
        stalls.add(Stall.newBuilder()
                .setId(instance.getId() + '@' + second)
                .setInstance(instance.getId())
                .setStartTime(Timestamps.of(START.plusMillis((long) (second * 1000))))
                .setDurationMicros(millis * 1000)
                .setCause(cause.id())
                .setVerdict(verdict)
                .build());
        return this;
    }

    Sample saving(int fromSecond, int toSecond) {
        IntStream.range(fromSecond, toSecond).mapToObj(START::plusSeconds).forEach(savingSeconds::add);
        return spike(Metric.CHILD_RUNNING, 1);
    }

    /** Sixty slices of ten seconds. */
    Sample timeline(IntFunction<Readings> slice) {
        ping = new LatencyHistogram();
        for (int index = 0; index < 60; index++) {
            Readings readings = slice.apply(index).add(Metric.PING_COUNT, new Reading(10, 1000, 100, 100));
            slices.add(new Slice(START.plusSeconds(index * 10L), readings));
            ping.add(readings.ping());
        }
        return this;
    }

    Sample changed(int second, UnaryOperator<Instance.Builder> change) {
        changes.addAll(Change.between(instance.build(), change.apply(instance).build(), START.plusSeconds(second)));
        return this;
    }

    InstanceFacts facts() {
        Readings readings = new Readings(ping);
        metrics.forEach(readings::add);
        return new InstanceFacts(instance.build(), readings, remotePings, stalls, slowlog);
    }
}
