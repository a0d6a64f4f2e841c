package io.stallwatch.probe.spool;

import io.stallwatch.v1.Batch;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Batches of one kind by sequence, in a series of segments; or in memory, for as long as the disk takes none. */
final class Shelf {
    private static final Logger LOG = Logger.getLogger(Shelf.class.getName());

    /** A restart sends the whole open segment again, so it is replaced early when nothing in it is wanted. */
    private static final long IDLE_SEGMENT_BYTES = 64 << 10;

    private final Path directory;
    private final String kind;
    private final long segmentBytes;
    private final NavigableMap<Long, Place> places = new TreeMap<>();
    private final NavigableMap<Long, byte[]> inMemory = new TreeMap<>();
    private final Map<Segment, Integer> wantedCounts = new HashMap<>();
    private @Nullable Segment open;
    private long nextNumber;
    private long diskBytes;
    private long memoryBytes;
    private boolean diskFails;

    private record Place(Segment segment, long offset, int payloadBytes) {}

    Shelf(Path directory, String kind, long segmentBytes) {
        this.directory = directory;
        this.kind = kind;
        this.segmentBytes = segmentBytes;
    }

    /** Takes over a segment from an earlier run, if it is of this kind. */
    void adopt(Segment segment) throws IOException {
        String name = segment.path().getFileName().toString();
        if (!name.matches(kind + "-\\d{12}\\.spool")) {
            return;
        }
        nextNumber = Math.max(nextNumber, 1 + Long.parseLong(name.replaceAll("\\D", "")));
        diskBytes += segment.sizeBytes();
        wantedCounts.put(segment, 0);
        for (Segment.Stored record : segment.readAll()) {
            long sequence = Batch.parseFrom(record.payload()).getSequence();
            if (!contains(sequence)) {
                place(
                        sequence,
                        new Place(segment, record.offset(), record.payload().size()));
            }
        }
        discardIfUnwanted(segment);
    }

    void put(Batch batch) {
        byte[] payload = batch.toByteArray();
        inMemory.put(batch.getSequence(), payload);
        memoryBytes += payload.length;
        try {
            while (!inMemory.isEmpty()) {
                Map.Entry<Long, byte[]> oldest = inMemory.firstEntry();
                write(oldest.getKey(), oldest.getValue());
                memoryBytes -= inMemory.pollFirstEntry().getValue().length;
            }
            if (diskFails) {
                LOG.info("the spool in " + directory + " takes batches again");
            }
            diskFails = false;
        } catch (IOException e) {
            if (!diskFails) {
                LOG.warning("cannot write the spool in " + directory + ": " + e.getMessage()
                        + "; batches wait in memory until there is room on that disk");
            }
            diskFails = true;
        }
    }

    /** A batch that can no longer be read is reported and forgotten. */
    Optional<Batch> get(long sequence) {
        Place place = places.get(sequence);
        try {
            byte[] payload =
                    place == null ? inMemory.get(sequence) : place.segment().read(place.offset(), place.payloadBytes());
            return payload == null ? Optional.empty() : Optional.of(Batch.parseFrom(payload));
        } catch (IOException e) {
            LOG.warning("lost a batch from the spool: " + e.getMessage());
            remove(sequence);
            return Optional.empty();
        }
    }

    void remove(long sequence) {
        byte[] payload = inMemory.remove(sequence);
        memoryBytes -= payload == null ? 0 : payload.length;
        Place place = places.remove(sequence);
        if (place != null) {
            wantedCounts.merge(place.segment(), -1, Integer::sum);
            discardIfUnwanted(place.segment());
        }
    }

    boolean contains(long sequence) {
        return places.containsKey(sequence) || inMemory.containsKey(sequence);
    }

    /** The lowest sequence above this one, or {@link Long#MAX_VALUE}. */
    long after(long sequence) {
        return Math.min(orMax(places.higherKey(sequence)), orMax(inMemory.higherKey(sequence)));
    }

    long oldestInMemory() {
        return inMemory.isEmpty() ? Long.MAX_VALUE : inMemory.firstKey();
    }

    long newest() {
        return places.isEmpty() ? 0 : places.lastKey();
    }

    int count() {
        return places.size() + inMemory.size();
    }

    long diskBytes() {
        return diskBytes;
    }

    long memoryBytes() {
        return memoryBytes;
    }

    /** Ends the open segment, and deletes it if nothing in it is wanted. */
    void seal() {
        Segment sealed = open;
        open = null;
        if (sealed != null) {
            try {
                sealed.seal();
            } catch (IOException e) {
                LOG.log(Level.FINE, "could not close " + sealed.path(), e);
            }
            discardIfUnwanted(sealed);
        }
    }

    private void write(long sequence, byte[] payload) throws IOException {
        if (open != null) {
            boolean idle = wantedCounts.getOrDefault(open, 0) == 0;
            if (open.sizeBytes() >= (idle ? Math.min(IDLE_SEGMENT_BYTES, segmentBytes) : segmentBytes)) {
                seal();
            }
        }
        if (open == null) {
            open = Segment.empty(directory.resolve(String.format(Locale.ROOT, "%s-%012d.spool", kind, nextNumber++)));
            wantedCounts.put(open, 0);
        }
        long sizeBefore = open.sizeBytes();
        place(sequence, new Place(open, open.append(payload), payload.length));
        diskBytes += open.sizeBytes() - sizeBefore;
    }

    private void place(long sequence, Place place) {
        places.put(sequence, place);
        wantedCounts.merge(place.segment(), 1, Integer::sum);
    }

    private void discardIfUnwanted(Segment segment) {
        if (!segment.equals(open) && wantedCounts.remove(segment, 0)) {
            diskBytes -= segment.sizeBytes();
            try {
                segment.delete();
            } catch (IOException e) {
                LOG.warning("cannot delete " + segment.path() + ": " + e.getMessage());
            }
        }
    }

    private static long orMax(@Nullable Long sequence) {
        return sequence == null ? Long.MAX_VALUE : sequence;
    }
}
