package io.stallwatch.doctor.summary;

import io.stallwatch.v1.Stall;
import io.stallwatch.vocabulary.LatencyHistogram;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** One side of a comparison. */
public final class Period {
    final Map<Long, LatencyHistogram> blocks = new HashMap<>();
    final Map<String, Long> stallsByCause = new HashMap<>();

    /** Stalls in one second are one event: the slices of a storm do not come independently. */
    final Map<String, Set<Long>> secondsByCause = new HashMap<>();

    /** Adds to the block of time that starts then. About twenty blocks suit the test. */
    public void add(long blockSecond, LatencyHistogram waits) {
        blocks.computeIfAbsent(blockSecond, second -> new LatencyHistogram()).add(waits);
    }

    public void add(Stall stall) {
        stallsByCause.merge(stall.getCause(), 1L + stall.getFoldedCount(), Long::sum);
        secondsByCause
                .computeIfAbsent(stall.getCause(), cause -> new HashSet<>())
                .add(stall.getStartTime().getSeconds());
    }

    LatencyHistogram all() {
        LatencyHistogram all = new LatencyHistogram();
        blocks.values().forEach(all::add);
        return all;
    }
}
