package io.stallwatch.doctor.facts;

/**
 * One metric over a span of time.
 *
 * @param samples how many one-second frames had a value; at least 1
 * @param sum the sum of those values, which for a counter is its growth
 * @param max the largest of them; 0 for a counter of which only the total is known
 * @param latest the newest of them, or the mean of the newest rollup
 */
public record Reading(long samples, double sum, long max, long latest) {
    public static Reading of(long value) {
        return new Reading(1, (double) value, value, value);
    }

    /** A gauge's mean, or a counter's rate per second. */
    public double mean() {
        return sum / samples;
    }

    /** The mean without the largest value, so that one outlier decides nothing. */
    public double trimmedMean() {
        return samples > 1 ? (sum - max) / (samples - 1) : sum;
    }

    /** This span followed by a later one. */
    public Reading then(Reading later) {
        return new Reading(samples + later.samples, sum + later.sum, Math.max(max, later.max), later.latest);
    }
}
