package io.stallwatch.probe.time;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.logging.Level;
import java.util.logging.Logger;

/** A daemon thread that repeats a step until it is closed. A step that throws is tried again after a pause. */
public final class Loop implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(Loop.class.getName());
    private static final Duration PAUSE_AFTER_FAILURE = Duration.ofSeconds(1);
    private static final Duration CLOSE_LIMIT = Duration.ofSeconds(5);

    private final Thread thread;
    private volatile boolean closed;

    public Loop(String name, Runnable step) {
        thread = new Thread(() -> repeat(step), name);
        thread.setDaemon(true);
    }

    public void start() {
        thread.start();
    }

    public boolean isClosed() {
        return closed;
    }

    /** Sleeps to a monotonic deadline. Only closing ends it early. */
    public void sleepUntil(long deadlineNanos) {
        while (!closed && deadlineNanos - System.nanoTime() > 0) {
            napUntil(deadlineNanos);
        }
    }

    /** Sleeps to a monotonic deadline, or until {@link #wake}. */
    public void napUntil(long deadlineNanos) {
        LockSupport.parkNanos(deadlineNanos - System.nanoTime());
    }

    public void wake() {
        LockSupport.unpark(thread);
    }

    /** Asks the thread to end after its step, without waiting. */
    public void stop() {
        closed = true;
        wake();
    }

    @Override
    public void close() {
        stop();
        try {
            thread.join(CLOSE_LIMIT.toMillis());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void repeat(Runnable step) {
        boolean reported = false;
        while (!closed) {
            try {
                step.run();
            } catch (RuntimeException bug) {
                LOG.log(reported ? Level.FINE : Level.SEVERE, thread.getName() + " failed, and carries on", bug);
                reported = true;
                sleepUntil(System.nanoTime() + PAUSE_AFTER_FAILURE.toNanos());
            }
        }
    }
}
