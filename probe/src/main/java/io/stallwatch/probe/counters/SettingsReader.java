package io.stallwatch.probe.counters;

import static io.stallwatch.probe.redis.RedisConnection.items;
import static io.stallwatch.probe.redis.RedisConnection.text;

import io.stallwatch.probe.redis.RedisConnection;
import io.stallwatch.v1.BlindSpot;
import io.stallwatch.vocabulary.Setting;
import io.stallwatch.vocabulary.UserText;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.logging.Logger;
import java.util.stream.Stream;

/** Keeps a copy of the settings that matter, and turns the latency monitor on if the probe is configured to. */
final class SettingsReader {
    private static final Logger LOG = Logger.getLogger(SettingsReader.class.getName());
    private static final long REFRESH_NANOS = Duration.ofSeconds(30).toNanos();
    private static final int MAX_VALUE_LENGTH = 512;

    private final Permission reading = new Permission("the settings", "CONFIG GET", "+config|get");
    private final Permission writing = new Permission("the latency monitor", "CONFIG SET", "+config|set");
    private final Duration monitorThreshold;
    private final String server;
    private Map<String, String> settings = Map.of();
    private long readNanos = System.nanoTime() - REFRESH_NANOS;
    private long ownCalls;
    private long othersCalls;
    private boolean monitorTurnedOn;

    SettingsReader(String server, Duration monitorThreshold) {
        this.server = server;
        this.monitorThreshold = monitorThreshold;
    }

    /** Reads again if the copy is old, or if commandstats shows a CONFIG call that was not ours. */
    void refresh(RedisConnection connection, long configCalls) throws IOException {
        boolean changed = configCalls - ownCalls != othersCalls && configCalls > 0;
        othersCalls = configCalls - ownCalls;
        if ((changed || System.nanoTime() - readNanos >= REFRESH_NANOS) && reading.isWorthAsking()) {
            read(connection);
            if (!monitorThreshold.isZero() && "0".equals(settings.get(Setting.LATENCY_MONITOR_THRESHOLD.id()))) {
                turnMonitorOn(connection);
            }
        }
    }

    Map<String, String> settings() {
        return settings;
    }

    boolean monitorTurnedOn() {
        return monitorTurnedOn;
    }

    Stream<BlindSpot> blindSpots() {
        return Stream.of(reading.blindSpot(), writing.blindSpot()).flatMap(Optional::stream);
    }

    private void read(RedisConnection connection) throws IOException {
        // One trial first, so that a refusal is logged by the server once and not for every name.
        if (!reading.accepts(connection.call("CONFIG", "GET", Setting.HZ.id()))) {
            return;
        }
        for (Setting setting : Setting.values()) {
            connection.send(RedisConnection.command("CONFIG", "GET", setting.id()));
        }
        Map<String, String> fresh = new TreeMap<>();
        for (Setting setting : Setting.values()) {
            List<?> pair = items(connection.read());
            if (pair.size() == 2) {
                String value = text(pair.get(1));
                fresh.put(
                        setting.id(),
                        UserText.printable(value.substring(0, Math.min(value.length(), MAX_VALUE_LENGTH))));
            }
        }
        ownCalls += 1 + Setting.values().length;
        settings = fresh;
        readNanos = System.nanoTime();
    }

    private void turnMonitorOn(RedisConnection connection) throws IOException {
        String name = Setting.LATENCY_MONITOR_THRESHOLD.id();
        String millis = Long.toString(monitorThreshold.toMillis());
        if (writing.isWorthAsking() && writing.accepts(connection.call("CONFIG", "SET", name, millis))) {
            ownCalls++;
            monitorTurnedOn = true;
            LOG.info(server + ": turned the latency monitor on at " + millis + " ms, as configured");
            read(connection);
        }
    }
}
