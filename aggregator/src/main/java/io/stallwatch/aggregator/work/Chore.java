package io.stallwatch.aggregator.work;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.logging.Level;
import java.util.logging.Logger;

/** Work that repeats on a thread of its own. A failure is logged when it starts and when it ends, and is retried. */
public final class Chore implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(Chore.class.getName());

    private final String action;
    private final Duration pause;
    private final Runnable work;
    private final Semaphore wakeUps = new Semaphore(0);
    private final Thread thread;
    private volatile boolean closed;
    private boolean failing;

    private Chore(String action, Duration pause, Runnable work) {
        this.action = action;
        this.pause = pause;
        this.work = work;
        thread = new Thread(this::repeat, action);
        thread.setDaemon(true);
    }

    /**
     * Runs {@code work} after each pause.
     *
     * @param action what it does, to follow "Cannot"
     */
    public static Chore start(String action, Duration pause, Runnable work) {
        Chore chore = new Chore(action, pause, work);
        chore.thread.start();
        return chore;
    }

    /** Cuts the pause short. */
    public void wake() {
        if (wakeUps.availablePermits() == 0) {
            wakeUps.release();
        }
    }

    /** Waits for the work under way. */
    @Override
    public void close() {
        closed = true;
        wakeUps.release();
        try {
            thread.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void repeat() {
        while (awaitTurn()) {
            try {
                work.run();
                if (failing) {
                    LOG.info("Able to " + action + " again");
                }
                failing = false;
            } catch (RuntimeException e) {
                if (!failing) {
                    LOG.severe("Cannot " + action + ", and will keep trying: " + describe(e));
                    LOG.log(Level.FINE, "The failure in full", e);
                }
                failing = true;
            }
        }
    }

    private boolean awaitTurn() {
        try {
            if (wakeUps.tryAcquire(pause.toNanos(), TimeUnit.NANOSECONDS)) {
                wakeUps.drainPermits();
            }
            return !closed;
        } catch (InterruptedException e) {
            return false;
        }
    }

    /** Our own exceptions have messages for people; any other is a defect, and its type matters. */
    private static String describe(RuntimeException problem) {
        return problem.getClass().getName().startsWith("io.stallwatch.")
                ? String.valueOf(problem.getMessage())
                : problem.toString();
    }
}
