package io.stallwatch.aggregator.ingest;

import io.stallwatch.aggregator.fleet.Fleet;
import io.stallwatch.aggregator.fleet.Registrar;
import io.stallwatch.aggregator.store.Store;
import io.stallwatch.aggregator.store.StoreException;
import io.stallwatch.aggregator.store.TimeSpan;
import io.stallwatch.aggregator.store.Update;
import io.stallwatch.aggregator.work.Chore;
import io.stallwatch.aggregator.work.Clocks;
import io.stallwatch.aggregator.work.Notice;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.logging.Logger;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The one thread that stores batches. All that have arrived since the last write share the next, and so one sync of the
 * disk. A round that cannot be written is tried again as it is, because the fleet in memory already reflects it.
 */
public final class BatchWriter implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(BatchWriter.class.getName());

    /** Parsed batches take about ten times their size on the wire. */
    private static final long MAX_WAITING_BYTES = Runtime.getRuntime().maxMemory() / 64;

    private static final long MIN_ROUND_NANOS = Duration.ofMillis(20).toNanos();
    private static final long SWEEP_MICROS = 5 * TimeSpan.MICROS_PER_SECOND;

    private final Store store;
    private final Clock clock;
    private final StallFeed feed;
    private final long keptMicros;
    private final Registrar registrar;
    private final StallLedger ledger;
    private final Queue<Parcel> waiting = new ConcurrentLinkedQueue<>();
    private final AtomicLong waitingBytes = new AtomicLong();
    private final AtomicLong storedBatches = new AtomicLong();
    private final AtomicLong refusedBatches = new AtomicLong();
    private final Notice refusals = new Notice(LOG);
    private final Chore chore;

    private volatile String failure = "";
    private @Nullable Round unwritten;
    private long lastRoundNanos = System.nanoTime();
    private long lastSweepMicros;

    /**
     * Starts the thread.
     *
     * @param kept how long a retired instance is remembered
     */
    public BatchWriter(Store store, Fleet fleet, StallFeed feed, Clock clock, Duration kept) {
        this.store = store;
        this.clock = clock;
        this.feed = feed;
        keptMicros = kept.toSeconds() * TimeSpan.MICROS_PER_SECOND;
        registrar = new Registrar(fleet, store);
        ledger = new StallLedger(store, registrar, Clocks.micros(clock));
        chore = Chore.start("store batches", Duration.ofMillis(250), this::work);
    }

    /** Why batches cannot be stored at present. */
    public Optional<String> failure() {
        return Optional.of(failure).filter(reason -> !reason.isEmpty());
    }

    public long storedBatches() {
        return storedBatches.get();
    }

    /** The batches of which some part was refused. */
    public long refusedBatches() {
        return refusedBatches.get();
    }

    public long waitingBytes() {
        return waitingBytes.get();
    }

    /** Streams must stop reading while this holds, until their own batches are stored. */
    boolean isOverloaded() {
        return waitingBytes.get() > MAX_WAITING_BYTES;
    }

    void submit(Parcel parcel) {
        waitingBytes.addAndGet(parcel.bytes);
        waiting.add(parcel);
        chore.wake();
    }

    @Override
    public void close() {
        chore.close();
        try {
            if (unwritten == null) {
                Update update = new Update();
                registrar.saveAll(update);
                store.write(update);
            }
        } catch (StoreException e) {
            LOG.warning("Cannot save when each probe was last heard: " + e.getMessage());
        }
    }

    private void work() {
        if (!isOverloaded()) {
            LockSupport.parkNanos(lastRoundNanos + MIN_ROUND_NANOS - System.nanoTime());
        }
        lastRoundNanos = System.nanoTime();
        List<Parcel> parcels = new ArrayList<>();
        long bytes = 0;
        for (Parcel parcel; bytes < MAX_WAITING_BYTES && (parcel = waiting.poll()) != null; bytes += parcel.bytes) {
            parcels.add(parcel);
        }
        try {
            writeUnwritten();
            fill(parcels);
            writeUnwritten();
            storedBatches.addAndGet(parcels.size());
            failure = parcels.isEmpty() ? failure : "";
            parcels.stream()
                    .collect(Collectors.groupingBy(parcel -> parcel.sender))
                    .forEach(Parcel.Sender::onDurable);
            parcels.stream().filter(parcel -> !parcel.refusal.isEmpty()).forEach(this::logRefusal);
        } catch (RuntimeException e) {
            failure = e instanceof StoreException ? String.valueOf(e.getMessage()) : e.toString();
            parcels.stream().map(parcel -> parcel.sender).distinct().forEach(sender -> sender.onFailure(failure));
            throw e;
        } finally {
            waitingBytes.addAndGet(-bytes);
            if (!waiting.isEmpty()) {
                chore.wake();
            }
        }
    }

    private void fill(List<Parcel> parcels) {
        Round round = new Round(store, Clocks.micros(clock));
        unwritten = round;
        try {
            ledger.review(round);
            parcels.forEach(parcel -> take(parcel, round));
            if (Math.abs(round.nowMicros - lastSweepMicros) >= SWEEP_MICROS) {
                lastSweepMicros = round.nowMicros;
                registrar.sweep(round.nowMicros, keptMicros, round.update);
            }
        } finally {
            registrar.save(round.update);
            round.finish();
        }
    }

    private void take(Parcel parcel, Round round) {
        try {
            new Intake(registrar, ledger, round, parcel.request.getBatch(), parcel::refusePart)
                    .takeFrom(parcel.request.getProbeId());
        } catch (StoreException e) {
            throw e;
        } catch (RuntimeException e) {
            // Unacknowledged, a batch that meets a defect would come back for ever and hold up all behind it.
            parcel.refusePart("the aggregator met a defect in itself: " + e);
        }
    }

    private void writeUnwritten() {
        Round round = unwritten;
        if (round != null) {
            if (!round.update.isEmpty()) {
                store.write(round.update);
            }
            unwritten = null;
            round.news().forEach(feed::publish);
        }
    }

    private void logRefusal(Parcel parcel) {
        refusedBatches.incrementAndGet();
        refusals.warn("Refused part of a batch: " + parcel.refusal);
    }
}
