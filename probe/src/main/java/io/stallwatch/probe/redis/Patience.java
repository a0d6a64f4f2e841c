package io.stallwatch.probe.redis;

import java.net.SocketTimeoutException;
import java.time.Duration;

/** Decides how a connection waits for a reply: in slices, between which the caller can look around. */
@FunctionalInterface
public interface Patience {
    /**
     * Called before each slice.
     *
     * @param sinceNanos when the connection began to wait
     * @param silentNanos the latest moment at which nothing had arrived; for the first slice, {@code sinceNanos}
     * @return the length of the slice in milliseconds, at least 1
     * @throws SocketTimeoutException to give up
     */
    long nextSliceMillis(long sinceNanos, long silentNanos) throws SocketTimeoutException;

    static Patience upTo(Duration limit) {
        return (sinceNanos, silentNanos) -> {
            long leftNanos = limit.toNanos() - (silentNanos - sinceNanos);
            if (leftNanos <= 0) {
                throw new SocketTimeoutException("no answer in " + limit.toSeconds() + " s");
            }
            return leftNanos / 1_000_000 + 1;
        };
    }
}
