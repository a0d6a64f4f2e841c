package io.stallwatch.doctor.fleet;

import java.util.Arrays;
import java.util.Optional;

/**
 * The point at which a series stepped up, and stayed up.
 *
 * @param index the first value of the higher level
 */
record Step(int index, long before, long after) {
    private static final int SHORTEST_SIDE = 4;

    /** Levels are medians, so that spikes make no step; four values in five must lie on their own side. */
    static Optional<Step> in(long[] values, int factor, long margin) {
        Optional<Step> best = Optional.empty();
        int fewestAstray = Integer.MAX_VALUE;
        for (int index = SHORTEST_SIDE; index <= values.length - SHORTEST_SIDE; index++) {
            long before = median(values, 0, index);
            long after = median(values, index, values.length);
            if (after < Math.max(factor * before, before + margin)) {
                continue;
            }
            double border = Math.sqrt((double) before * after);
            int high = (int) Arrays.stream(values, 0, index)
                    .filter(value -> value > border)
                    .count();
            int low = (int) Arrays.stream(values, index, values.length)
                    .filter(value -> value <= border)
                    .count();
            boolean lasts = median(values, values.length - 3, values.length) > border;
            if (lasts && high * 5 <= index && low * 5 <= values.length - index && high + low < fewestAstray) {
                fewestAstray = high + low;
                best = Optional.of(new Step(index, before, after));
            }
        }
        return best;
    }

    private static long median(long[] values, int from, int to) {
        long[] part = Arrays.copyOfRange(values, from, to);
        Arrays.sort(part);
        return part[part.length / 2];
    }
}
