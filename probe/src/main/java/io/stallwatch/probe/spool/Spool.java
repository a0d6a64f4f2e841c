package io.stallwatch.probe.spool;

import io.stallwatch.v1.Batch;
import io.stallwatch.vocabulary.Amounts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.logging.Logger;
import java.util.stream.Stream;

/**
 * Numbers batches and keeps each until it is acknowledged. When it is full, the oldest batches give up their frames and
 * keep their stalls and other events; only when no frames are left do those go too. For one thread.
 */
public final class Spool implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(Spool.class.getName());
    private static final long MAX_SEGMENT_BYTES = 1 << 20;
    private static final long MAX_MEMORY_BYTES = 8 << 20;

    /** Bounds the index in memory: 28 hours of batches. */
    private static final int MAX_BATCHES = 100_000;

    private final DataDirectory directory;
    private final long limitBytes;
    private final Shelf whole;
    private final Shelf eventsOnly;
    private final Losses losses = new Losses();
    private long nextSequence;
    private boolean warned;

    private Spool(DataDirectory directory, long limitBytes) {
        this.directory = directory;
        this.limitBytes = limitBytes;
        long segmentBytes = Math.min(MAX_SEGMENT_BYTES, limitBytes / 16);
        whole = new Shelf(directory.path(), "frames", segmentBytes);
        eventsOnly = new Shelf(directory.path(), "events", segmentBytes);
    }

    /** Messages go on from "cannot use the data directory: ". */
    public static Spool open(Path path, long limitBytes) throws IOException {
        List<Segment> segments = segmentsIn(path);
        for (Segment segment : segments) {
            segment.checkVersion();
        }
        Spool spool = new Spool(DataDirectory.lock(path), limitBytes);
        try {
            for (Segment segment : segments) {
                spool.whole.adopt(segment);
                spool.eventsOnly.adopt(segment);
            }
        } catch (IOException e) {
            spool.close();
            throw e;
        }
        // Starting from the clock in microseconds, no run reuses the numbers of another, even from a cloned disk.
        spool.nextSequence = Math.max(
                System.currentTimeMillis() * 1_000, 1 + Math.max(spool.whole.newest(), spool.eventsOnly.newest()));
        return spool;
    }

    public String probeId() {
        return directory.probeId();
    }

    /** Returns the batch as it must be sent. */
    public Batch add(Batch measured) {
        Batch.Builder numbered = measured.toBuilder().setSequence(nextSequence++);
        losses.reportIn(numbered);
        Batch batch = numbered.build();
        whole.put(batch);
        makeRoom();
        return batch;
    }

    /** The lowest waiting sequence above this one. */
    public OptionalLong after(long sequence) {
        long next = Math.min(whole.after(sequence), eventsOnly.after(sequence));
        return next == Long.MAX_VALUE ? OptionalLong.empty() : OptionalLong.of(next);
    }

    public Optional<Batch> get(long sequence) {
        return whole.get(sequence).or(() -> eventsOnly.get(sequence));
    }

    public void acknowledge(long sequence) {
        whole.remove(sequence);
        eventsOnly.remove(sequence);
        warned &= count() > 0;
    }

    public int count() {
        return whole.count() + eventsOnly.count();
    }

    @Override
    public void close() {
        whole.seal();
        eventsOnly.seal();
        directory.close();
    }

    private void makeRoom() {
        while (whole.memoryBytes() + eventsOnly.memoryBytes() > MAX_MEMORY_BYTES) {
            drop(whole.oldestInMemory(), eventsOnly.oldestInMemory());
        }
        while (count() > MAX_BATCHES || (count() > 1 && whole.diskBytes() + eventsOnly.diskBytes() > limitBytes)) {
            // The newest batch stays whole, since it carries the count of what was lost.
            drop(whole.count() > 1 ? whole.after(0) : Long.MAX_VALUE, eventsOnly.after(0));
        }
    }

    private void drop(long oldestWhole, long oldestEventsOnly) {
        if (!warned) {
            warned = true;
            LOG.warning("the spool is full (" + Amounts.bytes(whole.diskBytes() + eventsOnly.diskBytes())
                    + " on disk); dropping the oldest frames first, stalls last. See the metric probe_lost_frames");
        }
        if (oldestWhole == Long.MAX_VALUE) {
            eventsOnly.get(oldestEventsOnly).ifPresent(losses::countStalls);
            eventsOnly.remove(oldestEventsOnly);
            return;
        }
        whole.get(oldestWhole).ifPresent(batch -> {
            losses.countFrames(batch);
            if (hasEvents(batch) && !eventsOnly.contains(oldestWhole)) {
                eventsOnly.put(batch.toBuilder().clearFrames().clearMetrics().build());
            }
        });
        whole.remove(oldestWhole);
    }

    private static boolean hasEvents(Batch batch) {
        return batch.getStallsCount()
                        + batch.getSlowlogCount()
                        + batch.getLatencyEventsCount()
                        + batch.getRetiredInstancesCount()
                > 0;
    }

    private static List<Segment> segmentsIn(Path path) throws IOException {
        if (!Files.isDirectory(path)) {
            return List.of();
        }
        try (Stream<Path> files = Files.list(path)) {
            return files.filter(file -> file.toString().endsWith(".spool"))
                    .sorted()
                    .map(Segment::existing)
                    .toList();
        }
    }
}
