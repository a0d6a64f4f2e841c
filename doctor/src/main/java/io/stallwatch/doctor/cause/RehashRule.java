package io.stallwatch.doctor.cause;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.Map;
import java.util.Optional;

/** The table of keys doubled: the new one is allocated and zeroed at once, and the old one freed at once. */
final class RehashRule extends CauseRule {
    private static final int POINTER_BYTES = 8;

    /** The most time that zeroing or freeing a megabyte takes, with a page fault for every 4 kB. */
    private static final long MICROS_PER_MB = 10_000;

    RehashRule() {
        super(Cause.REHASH, Needs.COUNTERS);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        Window window = scene.window;
        long stepBytes = window.growth(Metric.USED_MEMORY_BYTES);
        for (Map.Entry<Integer, Long> database : window.raw().getKeysAfterMap().entrySet()) {
            long boundary = Long.highestOneBit(database.getValue());
            long keysBefore = window.raw().getKeysBeforeOrDefault(database.getKey(), 0);
            long newBytes = 2 * boundary * POINTER_BYTES;
            boolean grew = keysBefore <= boundary && keysBefore > boundary / 2 && stepBytes >= newBytes * 0.9;
            boolean finished = database.getValue() >= keysBefore && Math.abs(stepBytes + newBytes / 2) < newBytes / 20;
            if (grew || finished) {
                long tableBytes = grew ? newBytes : newBytes / 2;
                return Optional.of(claim(scene, tableBytes)
                        .because("Database " + database.getKey() + (grew ? " passed " : " had passed ")
                                + Amounts.count(boundary, "key") + ", a power of two, and memory "
                                + (grew ? "rose" : "fell") + " by " + Amounts.bytes(Math.abs(stepBytes)) + ".")
                        .inferredIf(!grew));
            }
        }
        return Optional.empty();
    }

    private static Claim claim(Scene scene, long tableBytes) {
        long limitMicros = tableBytes * MICROS_PER_MB / MB;
        // The write that crosses the boundary pays for the new table; the timer may pay for the old one.
        long micros = scene.call(
                        call -> call.micros() <= limitMicros && !call.kind().growsWithData())
                .map(scene::claim)
                .orElseGet(() -> scene.window.excess(Metric.COMMANDS) > scene.left(Part.RUNNING) / 10
                        ? 0
                        : scene.claimBetweenCalls(limitMicros));
        return new Claim(
                micros,
                "Resizing the table of keys (" + Amounts.bytes(tableBytes) + ") took " + scene.portion(micros) + ".");
    }
}
