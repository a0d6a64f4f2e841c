package io.stallwatch.probe.counters;

import io.stallwatch.probe.redis.RedisConnection;
import io.stallwatch.probe.time.Timeline;
import io.stallwatch.v1.BlindSpot;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.LatencyEvent;
import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.vocabulary.InfoReply;
import io.stallwatch.vocabulary.InfoReply.CommandTotals;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;
import io.stallwatch.vocabulary.UserText;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.CommandArguments;

/** Asks a server for its counters and events. Each command may be refused on its own, which is then a blind spot. */
public final class ServerReader {
    // Not INFO ALL, whose latencystats section costs the server a percentile search for every command.
    private static final CommandArguments INFO = RedisConnection.command("INFO");
    private static final CommandArguments COMMANDSTATS = RedisConnection.command("INFO", "commandstats");
    private static final Map<String, Long> FSYNC_POLICIES = Map.of("no", 0L, "everysec", 1L, "always", 2L);
    private static final int MAX_TEXT_LENGTH = 256;

    private final Permission infoAccess = new Permission("the server's counters", "INFO", "+info");
    private final Permission slowlogAccess = new Permission("the slow log", "SLOWLOG", "+slowlog|get");
    private final Permission latencyAccess =
            new Permission("the latency monitor", "LATENCY", "+latency|latest +latency|history");
    private final String server;
    private final KeyPolicy keys;
    private final Duration monitorThreshold;
    private final Timeline timeline;
    private @Nullable Run run;

    /** What starts afresh when the server does. */
    private record Run(String id, SlowlogReader slowlog, LatencyReader latency, SettingsReader settings) {}

    public record Reading(Snapshot snapshot, InfoReply info) {}

    public ServerReader(String server, KeyPolicy keys, Duration monitorThreshold, Timeline timeline) {
        this.server = server;
        this.keys = keys;
        this.monitorThreshold = monitorThreshold;
        this.timeline = timeline;
    }

    /**
     * Empty while the server will not answer INFO.
     *
     * @param alongside adds the metrics that must be read at the same moment as INFO
     */
    public Optional<Reading> read(RedisConnection connection, Consumer<Map<Metric, Long>> alongside)
            throws IOException {
        if (!infoAccess.isWorthAsking()) {
            return Optional.empty();
        }
        boolean withSlowlog = slowlogAccess.isWorthAsking();
        boolean withLatency = latencyAccess.isWorthAsking();
        // One write, so that the server runs them back to back and they describe one moment.
        connection.send(INFO);
        connection.send(COMMANDSTATS);
        if (withSlowlog) {
            connection.send(SlowlogReader.NEWEST);
        }
        if (withLatency) {
            connection.send(LatencyReader.LATEST);
        }
        long askedNanos = System.nanoTime();
        Object general = connection.read();
        long answeredNanos = System.nanoTime();
        Object commandstats = connection.read();
        Object newestSlow = withSlowlog ? connection.read() : null;
        Object latestLatency = withLatency ? connection.read() : null;
        if (!infoAccess.accepts(general)) {
            return Optional.empty();
        }
        InfoReply info = InfoReply.parse(RedisConnection.text(general) + '\n' + RedisConnection.text(commandstats));
        Map<Metric, Long> metrics = info.metrics();
        alongside.accept(metrics);
        Map<String, CommandTotals> commands = info.commands();
        commands.keySet().removeIf(name -> name.length() > 64 || !name.chars().allMatch(c -> c > ' ' && c <= '~'));

        Run current = runOf(tamed(info.text("run_id")));
        long offsetSeconds = clockOffsetSeconds(info, answeredNanos);
        List<SlowlogEntry> slowlog = withSlowlog && slowlogAccess.accepts(newestSlow)
                ? current.slowlog().newEntries(connection, newestSlow, offsetSeconds)
                : List.of();
        List<LatencyEvent> events = withLatency && latencyAccess.accepts(latestLatency)
                ? current.latency().newEvents(connection, latestLatency, offsetSeconds)
                : List.of();
        current.settings().refresh(connection, configCalls(commands));
        Optional.ofNullable(current.settings().settings().get(Setting.APPENDFSYNC.id()))
                .map(FSYNC_POLICIES::get)
                .ifPresent(policy -> metrics.put(Metric.AOF_FSYNC_POLICY, policy));
        Snapshot snapshot = new Snapshot(
                askedNanos,
                answeredNanos,
                current.id(),
                info.text("master_replid"),
                metrics,
                commands,
                info.keysByDatabase(),
                slowlog,
                events);
        return Optional.of(new Reading(snapshot, info));
    }

    /** What the server says of itself. */
    public Instance describe(InfoReply info) {
        return Instance.newBuilder()
                .setRunId(tamed(info.text("run_id")))
                .setProduct(info.product())
                .setVersion(tamed(info.version()))
                .setRole(info.role())
                .setPrimaryAddress(tamed(info.primaryAddress()))
                .addAllReplicaAddresses(info.replicaAddresses().stream()
                        .map(ServerReader::tamed)
                        .toList())
                .setReplicationId(tamed(info.text("master_replid")))
                .setClusterEnabled(info.text("cluster_enabled").equals("1"))
                .setAllocator(tamed(info.text("mem_allocator")))
                .putAllSettings(run == null ? Map.of() : run.settings().settings())
                .setMonitorEnabledByProbe(run != null && run.settings().monitorTurnedOn())
                .build();
    }

    public List<BlindSpot> blindSpots() {
        Stream<BlindSpot> refused =
                Stream.of(infoAccess, slowlogAccess, latencyAccess).flatMap(access -> access.blindSpot().stream());
        return Stream.concat(
                        refused, run == null ? Stream.empty() : run.settings().blindSpots())
                .toList();
    }

    private Run runOf(String runId) {
        if (run == null || !run.id().equals(runId)) {
            run = new Run(
                    runId,
                    new SlowlogReader(runId, keys),
                    new LatencyReader(),
                    new SettingsReader(server, monitorThreshold));
        }
        return run;
    }

    /** What to add to the server's timestamps. Before 6.2 INFO has no clock, and this host's stands in for it. */
    private long clockOffsetSeconds(InfoReply info, long answeredNanos) {
        long serverMicros = info.number("server_time_usec").orElse(System.currentTimeMillis() * 1_000);
        long offsetMicros = timeline.unixMicros(answeredNanos) - serverMicros;
        return Math.abs(offsetMicros) < 1_500_000 ? 0 : Math.round(offsetMicros / 1e6);
    }

    private static long configCalls(Map<String, CommandTotals> commands) {
        return Stream.of("config", "config|get", "config|set")
                .mapToLong(
                        name -> commands.containsKey(name) ? commands.get(name).calls() : 0)
                .sum();
    }

    private static String tamed(String text) {
        return UserText.printable(text.substring(0, Math.min(text.length(), MAX_TEXT_LENGTH)));
    }
}
