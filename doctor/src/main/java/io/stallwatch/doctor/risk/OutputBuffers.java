package io.stallwatch.doctor.risk;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Replies that pile up for a slow reader, and replica limits that one full sync would overrun. */
final class OutputBuffers extends RiskRule {
    private static final Pattern REPLICA_LIMIT = Pattern.compile("(?:slave|replica) (\\d{1,18}) ");

    /** Saving, sending and loading a data set, end to end. */
    private static final long SYNC_BYTES_PER_SECOND = 50 * MB;

    OutputBuffers() {
        super("output-buffers", Cause.BIG_VALUE);
    }

    @Override
    Assessment assess(Server server) {
        Matcher setting = REPLICA_LIMIT.matcher(
                Setting.CLIENT_OUTPUT_BUFFER_LIMIT.of(server.instance).orElse(""));
        long limit = server.replicas() > 0 && setting.find() ? Long.parseLong(setting.group(1)) : 0;
        long syncSeconds = server.facts.latest(Metric.USED_MEMORY_BYTES).orElse(0L) / SYNC_BYTES_PER_SECOND;
        long needed = (long) (server.facts.perSecond(Metric.REPLICATION_BYTES).orElse(0.0) * syncSeconds);
        if (limit > 0 && needed > limit) {
            long advisedMb = 2 * needed / MB + 1;
            return Assessment.found(
                    true,
                    needed,
                    note -> note.cause(Cause.FULL_RESYNC)
                            .summary("About " + Amounts.bytes(needed)
                                    + " would be written during a full sync, but a replica is" + " dropped at "
                                    + Amounts.bytes(limit) + ", so it would start over again and again.")
                            .advice("CONFIG SET client-output-buffer-limit \"replica " + advisedMb + "mb " + advisedMb
                                    + "mb 60\"; a sync may then take that much memory."));
        }
        Optional<Long> largest = server.facts.peak(Metric.MAX_OUTPUT_BUFFER_BYTES);
        long dropped = server.facts.total(Metric.OUTPUT_LIMIT_DISCONNECTS).orElse(0L);
        long bytes = largest.orElse(0L);
        if (bytes < 16 * MB && dropped == 0) {
            return largest.isEmpty() ? Assessment.cannotTell(Gap.COUNTERS) : Assessment.CLEAR;
        }
        Supplier<String> drops =
                () -> "The server dropped " + Amounts.count(dropped, "client") + " at an output-buffer limit.";
        return Assessment.found(
                bytes >= 256 * MB && server.replicas() == 0,
                bytes,
                note -> note.summary(
                                bytes < 16 * MB
                                        ? drops.get()
                                        : "Replies for one client piled up to " + Amounts.bytes(bytes) + '.')
                        .evidence(bytes < 16 * MB || dropped == 0 ? "" : drops.get())
                        .advice(
                                "Find the client by its omem in CLIENT LIST, and have it ask for less at a time or read faster."));
    }
}
