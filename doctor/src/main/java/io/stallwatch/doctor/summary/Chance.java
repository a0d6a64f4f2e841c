package io.stallwatch.doctor.summary;

/** How likely a difference is to arise by chance alone. Both tests are two-sided. */
final class Chance {
    private Chance() {}

    /** The Mann-Whitney test, which asks only about order, so that one spike cannot sway it. */
    static double ofRanks(long[] one, long[] other) {
        double wins = 0;
        for (long first : one) {
            for (long second : other) {
                wins += (Long.signum(first - second) + 1) / 2.0;
            }
        }
        double pairs = (double) one.length * other.length;
        return beyond(Math.max(0, Math.abs(wins - pairs / 2) - 0.5)
                / Math.sqrt(pairs * (one.length + other.length + 1) / 12));
    }

    /** The binomial test that {@code hits} of {@code total} events fall on a side that has {@code share} of the time. */
    static double ofCounts(long hits, long total, double share) {
        if (total > 200) {
            return beyond(Math.abs(hits - total * share) / Math.sqrt(total * share * (1 - share)));
        }
        double logTerm = total * Math.log1p(-share);
        double atMost = 0;
        double atLeast = 0;
        for (long count = 0; count <= total; count++) {
            atMost += count <= hits ? Math.exp(logTerm) : 0;
            atLeast += count >= hits ? Math.exp(logTerm) : 0;
            logTerm += Math.log((total - count) / (count + 1.0) * share / (1 - share));
        }
        return Math.min(1, 2 * Math.min(atMost, atLeast));
    }

    /** Both tails of the normal distribution, by Simpson's rule. */
    private static double beyond(double deviations) {
        int steps = 200;
        double width = 8.0 / steps;
        double sum = 0;
        for (int step = 0; step <= steps; step++) {
            double at = deviations + step * width;
            sum += (step == 0 || step == steps ? 1 : 2 + step % 2 * 2) * Math.exp(-at * at / 2);
        }
        return Math.min(1, sum * width / 3 * Math.sqrt(2 / Math.PI));
    }
}
