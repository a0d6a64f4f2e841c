package io.stallwatch.aggregator.store.rocks;

import io.stallwatch.aggregator.store.Retention;
import io.stallwatch.aggregator.store.TimeSpan;
import io.stallwatch.vocabulary.Amounts;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.logging.Logger;
import java.util.stream.IntStream;

/** Drops old partitions, and remembers up to when. */
final class Expiry {
    private static final Logger LOG = Logger.getLogger(Expiry.class.getName());
    private static final String SPACE = "store/kept-from";

    /** In the order in which they give way when the store is too large. The tables of one kind share partitions. */
    private static final List<Kind> KINDS = List.of(
            new Kind(Retention::seconds, List.of(Table.SECONDS)),
            new Kind(Retention::minutes, List.of(Table.MINUTES, Table.TEN_MINUTES)),
            new Kind(Retention::minutes, List.of(Table.SLOWLOG, Table.LATENCY_EVENTS)),
            new Kind(Retention::hours, List.of(Table.HOURS)),
            new Kind(Retention::stalls, List.of(Table.STALLS, Table.FLEET_STALLS)),
            new Kind(Retention::stalls, List.of(Table.HISTORY)));

    private final Database database;
    private final Map<Table, Long> keptFromMicros = new ConcurrentHashMap<>();

    private record Kind(Function<Retention, Duration> age, List<Table> tables) {
        Table first() {
            return tables.get(0);
        }
    }

    Expiry(Database database, Values values) {
        this.database = database;
        values.list(SPACE, "", (table, micros) -> {
            keptFromMicros.put(Table.valueOf(table), ByteBuffer.wrap(micros).getLong());
            return true;
        });
    }

    /** Rows before this time may have been dropped. */
    long keptFromMicros(Table table) {
        return keptFromMicros.getOrDefault(table, 0L);
    }

    synchronized void expire(Retention retention, long nowMicros) {
        for (Kind kind : KINDS) {
            long ageMicros = kind.age().apply(retention).toSeconds() * TimeSpan.MICROS_PER_SECOND;
            int firstKept = kind.first().partitionOf(Math.max(0, nowMicros - ageMicros));
            while (dropOldest(kind, firstKept)) {
                LOG.fine(() -> "Dropped expired " + name(kind));
            }
        }
        for (Kind kind : KINDS) {
            while (database.sizeBytes() > retention.maxBytes()
                    && dropOldest(kind, kind.first().partitionOf(nowMicros))) {
                LOG.info("Dropped the " + name(kind) + " before "
                        + Instant.EPOCH.plus(keptFromMicros(kind.first()), ChronoUnit.MICROS)
                        + " to keep the store under " + Amounts.bytes(retention.maxBytes()));
            }
        }
    }

    private boolean dropOldest(Kind kind, int firstKept) {
        OptionalInt oldest =
                kind.tables().stream().flatMapToInt(this::oldestPartition).min();
        if (oldest.isEmpty() || oldest.getAsInt() >= firstKept) {
            return false;
        }
        int end = oldest.getAsInt() + 1;
        for (Table table : kind.tables()) {
            long micros = keptFromMicros.merge(table, table.startMicros(end), Math::max);
            database.write(
                    false,
                    changes -> changes.put(Table.DEFAULT, Values.key(SPACE, table.name()), Table.bytesOf(micros)));
            database.deleteBelow(table, Table.bytesOf(end));
            database.compact(table, Table.bytesOf(end));
        }
        return true;
    }

    private IntStream oldestPartition(Table table) {
        IntStream.Builder found = IntStream.builder();
        database.latest().scanFrom(table, Table.NOTHING, (key, value) -> {
            found.add(ByteBuffer.wrap(key).getInt());
            return false;
        });
        return found.build();
    }

    private static String name(Kind kind) {
        return kind.first().name().toLowerCase(Locale.ROOT);
    }
}
