package io.stallwatch.lab;

import java.time.Duration;
import java.util.function.BooleanSupplier;

/** Waits, for staging faults. Tests wait with Awaitility. */
public final class Waiting {
    private Waiting() {}

    public static void until(String what, Duration limit, BooleanSupplier condition) {
        long deadlineNanos = System.nanoTime() + limit.toNanos();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - deadlineNanos > 0) {
                throw new IllegalStateException("waited " + limit.toSeconds() + " s in vain for " + what);
            }
            millis(20);
        }
    }

    public static void millis(long millis) {
        try {
            Thread.sleep(millis);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("interrupted", e);
        }
    }
}
