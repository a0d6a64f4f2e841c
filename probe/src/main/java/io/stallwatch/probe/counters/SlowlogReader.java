package io.stallwatch.probe.counters;

import static io.stallwatch.probe.redis.RedisConnection.items;

import com.google.protobuf.Timestamp;
import io.stallwatch.probe.redis.RedisConnection;
import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.vocabulary.CommandKey;
import io.stallwatch.vocabulary.UserText;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.CommandArguments;

/** Follows the slow log of one run of a server. Arguments stop here: only a command's name and key go further. */
final class SlowlogReader {
    /** Asking for one entry is enough to learn how many are new. */
    static final CommandArguments NEWEST = RedisConnection.command("SLOWLOG", "GET", "1");

    private static final int MAX_ENTRIES = 128;
    private static final int MAX_CLIENT_BYTES = 128;

    private final String runId;
    private final KeyPolicy keys;
    private long seenId = -1;
    private boolean followed;

    SlowlogReader(String runId, KeyPolicy keys) {
        this.runId = runId;
        this.keys = keys;
    }

    /** The new entries, oldest first, given the reply to {@link #NEWEST}. */
    List<SlowlogEntry> newEntries(RedisConnection connection, @Nullable Object newest, long clockOffsetSeconds)
            throws IOException {
        List<SlowlogEntry> entries = parse(newest, clockOffsetSeconds);
        long newestId =
                entries.isEmpty() ? seenId : entries.get(entries.size() - 1).getId();
        if (newestId > seenId + 1) {
            // A few more, for those that are logged in the meantime.
            long count = Math.min(MAX_ENTRIES, newestId - seenId + 8);
            entries = parse(connection.call("SLOWLOG", "GET", Long.toString(count)), clockOffsetSeconds);
        }
        List<SlowlogEntry> fresh = new ArrayList<>();
        for (SlowlogEntry entry : entries) {
            if (entry.getId() > seenId) {
                // What the log dropped before the probe came is not the probe's loss, and may be stored already.
                long lost = followed ? entry.getId() - seenId - 1 : 0;
                fresh.add(entry.toBuilder().setLostBefore(lost).build());
                seenId = entry.getId();
            }
        }
        followed = true;
        return fresh;
    }

    List<SlowlogEntry> parse(@Nullable Object reply, long clockOffsetSeconds) {
        return items(reply).stream()
                .limit(MAX_ENTRIES)
                .flatMap(row -> entry(items(row), clockOffsetSeconds).stream())
                .sorted(Comparator.comparingLong(SlowlogEntry::getId))
                .toList();
    }

    /** A row has four, six or seven fields, by version. */
    private Optional<SlowlogEntry> entry(List<?> row, long clockOffsetSeconds) {
        if (row.size() < 4
                || !(row.get(0) instanceof Long id)
                || !(row.get(1) instanceof Long endSeconds)
                || !(row.get(2) instanceof Long micros)) {
            return Optional.empty();
        }
        CommandKey command = CommandKey.of(items(row.get(3)).stream()
                .map(word -> word instanceof byte[] bytes ? bytes : new byte[0])
                .toList());
        return Optional.of(SlowlogEntry.newBuilder()
                .setRunId(runId)
                .setId(id)
                .setEndTime(Timestamp.newBuilder().setSeconds(endSeconds + clockOffsetSeconds))
                .setDurationMicros(micros)
                .setCommand(command.command())
                .setKey(keys.apply(command.key()))
                .setClientAddress(escaped(row, 4))
                .setClientName(escaped(row, 5))
                .build());
    }

    private static String escaped(List<?> row, int position) {
        return position < row.size() && row.get(position) instanceof byte[] bytes
                ? UserText.escape(Arrays.copyOf(bytes, Math.min(bytes.length, MAX_CLIENT_BYTES)))
                : "";
    }
}
