package io.stallwatch.aggregator.store.rocks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.Parser;
import com.google.protobuf.Timestamp;
import io.stallwatch.aggregator.store.Messages;
import io.stallwatch.aggregator.store.TimeSpan;
import io.stallwatch.aggregator.store.Update;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.LatencyEvent;
import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.v1.Stall;
import io.stallwatch.vocabulary.Timestamps;
import java.nio.ByteBuffer;
import java.util.Comparator;
import java.util.function.Predicate;

/** Stalls, slow-log entries, latency events and the history of instances: a protobuf message a row. */
final class Events {
    private final Database database;

    Events(Database database) {
        this.database = database;
    }

    void write(Update update, Database.Changes changes) {
        for (Stall stall : update.removedStalls()) {
            changes.delete(Table.FLEET_STALLS, fleetKey(stall));
            changes.delete(Table.STALLS, key(Table.STALLS, stall.getInstance(), stall.getStartTime(), Table.NOTHING));
        }
        for (Stall stall : update.stalls()) {
            Stall listed = stall.toBuilder().clearEvidence().build();
            changes.put(Table.FLEET_STALLS, fleetKey(stall), listed.toByteArray());
            byte[] key = key(Table.STALLS, stall.getInstance(), stall.getStartTime(), Table.NOTHING);
            changes.put(Table.STALLS, key, stall.toByteArray());
        }
        for (SlowlogEntry entry : update.slowlog()) {
            byte[] runId = entry.getRunId().getBytes(UTF_8);
            byte[] suffix = ByteBuffer.allocate(Long.BYTES + runId.length)
                    .putLong(entry.getId() & Long.MAX_VALUE)
                    .put(runId)
                    .array();
            changes.put(
                    Table.SLOWLOG,
                    key(Table.SLOWLOG, entry.getInstance(), entry.getEndTime(), suffix),
                    entry.toByteArray());
        }
        update.latencyEvents().stream()
                .sorted(Comparator.comparingLong(LatencyEvent::getDurationMicros))
                .forEach(event -> writeUnlessShorter(event, changes));
        for (Instance instance : update.history()) {
            byte[] key = key(Table.HISTORY, instance.getId(), instance.getLastSeenTime(), Table.NOTHING);
            changes.put(Table.HISTORY, key, instance.toByteArray());
        }
    }

    <T> void read(Table table, byte[] owner, TimeSpan span, Parser<T> parser, Predicate<T> visitor) {
        database.latest()
                .scanNewestFirst(table, owner, span, (micros, row) -> visitor.test(Messages.parse(parser, row)));
    }

    /** A sample only ever grows, so the longer one is the later, in whichever order they arrive. */
    private void writeUnlessShorter(LatencyEvent event, Database.Changes changes) {
        byte[] name = event.getEvent().getBytes(UTF_8);
        byte[] key = key(Table.LATENCY_EVENTS, event.getInstance(), event.getTime(), name);
        long storedMicros = database.latest()
                .get(Table.LATENCY_EVENTS, key)
                .map(row -> Messages.parse(LatencyEvent.parser(), row).getDurationMicros())
                .orElse(-1L);
        if (event.getDurationMicros() > storedMicros) {
            changes.put(Table.LATENCY_EVENTS, key, event.toByteArray());
        }
    }

    private static byte[] fleetKey(Stall stall) {
        return Table.FLEET_STALLS.key(
                Table.NOTHING,
                Timestamps.toMicros(stall.getStartTime()),
                stall.getInstance().getBytes(UTF_8));
    }

    private static byte[] key(Table table, String instance, Timestamp time, byte[] suffix) {
        return table.key(Table.owner(instance), Timestamps.toMicros(time), suffix);
    }
}
