package io.stallwatch.probe.uplink;

import io.stallwatch.client.Endpoint;
import io.stallwatch.probe.spool.Spool;
import io.stallwatch.probe.time.Backoff;
import io.stallwatch.probe.time.Loop;
import io.stallwatch.probe.time.Timeline;
import io.stallwatch.v1.Batch;
import io.stallwatch.vocabulary.Amounts;
import java.io.IOException;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Spools each batch and delivers it to one of the aggregators, moving on to the next when one fails. */
public final class Uplink implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(Uplink.class.getName());
    private static final long IDLE_NANOS = Duration.ofSeconds(2).toNanos();
    private static final Duration FLUSH_LIMIT = Duration.ofSeconds(3);
    private static final int MAX_COMPLAINTS = 16;

    private final Loop loop = new Loop("uplink", this::step);
    private final Backoff backoff = new Backoff(Duration.ofSeconds(3));
    private final BlockingQueue<Batch> measured = new ArrayBlockingQueue<>(120);
    private final CountDownLatch flushed = new CountDownLatch(1);
    private final Set<String> complaints = new HashSet<>();
    private final Spool spool;
    private final Timeline timeline;
    private volatile List<Endpoint> aggregators;
    private volatile boolean closing;
    private boolean overflowing;
    private @Nullable Conversation conversation;
    private boolean announced;
    private int turn;
    private long retryNanos = System.nanoTime();

    /** Takes over the spool, and closes it at the end. */
    public Uplink(List<Endpoint> aggregators, Spool spool, Timeline timeline) {
        this.aggregators = aggregators;
        this.spool = spool;
        this.timeline = timeline;
        // The id is random, so a fleet's probes spread over the aggregators.
        turn = spool.probeId().hashCode();
    }

    public void start() {
        loop.start();
    }

    /** Never blocks. One thread calls this. */
    public void send(Batch batch) {
        boolean taken = measured.offer(batch);
        if (!taken && !overflowing) {
            LOG.warning(
                    "the disk of the data directory has hung for two minutes; measurements are lost until it returns");
        }
        overflowing = !taken;
        loop.wake();
    }

    /** Connects afresh, which also reads the TLS files again. */
    public void reconfigure(List<Endpoint> changed) {
        aggregators = changed;
        loop.wake();
    }

    /** Gives a connected aggregator a moment to take what is left. The rest stays in the spool. */
    @Override
    public void close() {
        closing = true;
        loop.wake();
        try {
            flushed.await(FLUSH_LIMIT.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        loop.close();
        hangUp();
        spool.close();
    }

    private void step() {
        boolean last = closing;
        for (Batch batch = measured.poll(); batch != null; batch = measured.poll()) {
            Batch numbered = spool.add(batch);
            if (conversation != null) {
                conversation.offerLive(numbered);
            }
        }
        if (conversation != null && !aggregators.contains(conversation.endpoint())) {
            hangUp();
        }
        if (conversation == null && !last && System.nanoTime() - retryNanos >= 0) {
            connect();
        }
        if (conversation != null) {
            converse(conversation);
        }
        if (last && (conversation == null || spool.count() == 0)) {
            flushed.countDown();
        }
        loop.napUntil(conversation == null && !last ? retryNanos : System.nanoTime() + IDLE_NANOS);
    }

    private void connect() {
        List<Endpoint> choices = aggregators;
        Endpoint endpoint = choices.get(Math.floorMod(turn, choices.size()));
        try {
            conversation = new Conversation(endpoint, spool, timeline, loop::wake);
        } catch (IOException e) {
            fail("cannot use the TLS files for " + endpoint + ": " + e.getMessage());
        }
    }

    private void converse(Conversation current) {
        current.work().ifPresentOrElse(this::fail, () -> {
            if (current.hasBeenAcknowledged() && !announced) {
                announced = true;
                backoff.reset();
                complaints.clear();
                LOG.info("sending to the aggregator at " + current.endpoint()
                        + (spool.count() > 2 ? "; " + Amounts.count(spool.count()) + " spooled batches follow" : ""));
            }
        });
    }

    private void fail(String reason) {
        hangUp();
        turn++;
        retryNanos = backoff.nextNanos();
        if (complaints.size() < MAX_COMPLAINTS && complaints.add(reason)) {
            LOG.warning(reason + ". Measurements wait in the spool, and the probe keeps trying");
        }
    }

    private void hangUp() {
        if (conversation != null) {
            conversation.close();
        }
        conversation = null;
        announced = false;
    }
}
