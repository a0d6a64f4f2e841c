package io.stallwatch.probe.spool;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.logging.Logger;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * One append-only file of the spool: "SWSPOOL" and a version byte, then records of a length, a CRC-32C and a batch,
 * big-endian. It is not synced, because an fsync each second would disturb the disk that the AOF may share; so it
 * survives the probe's death, and a power cut can take the last half minute.
 */
final class Segment {
    static final int RECORD_OVERHEAD_BYTES = 8;

    private static final Logger LOG = Logger.getLogger(Segment.class.getName());
    private static final byte[] MAGIC = "SWSPOOL".getBytes(US_ASCII);
    private static final int VERSION = 1;
    private static final int HEADER_BYTES = MAGIC.length + 1;
    private static final int MAX_RECORD_BYTES = 16 << 20;

    private final Path path;
    private long sizeBytes;
    private @Nullable RandomAccessFile writer;

    record Stored(long offset, ByteString payload) {}

    private Segment(Path path, long sizeBytes) {
        this.path = path;
        this.sizeBytes = sizeBytes;
    }

    static Segment existing(Path path) {
        return new Segment(path, path.toFile().length());
    }

    /** The file is made by the first append. */
    static Segment empty(Path path) {
        return new Segment(path, 0);
    }

    Path path() {
        return path;
    }

    long sizeBytes() {
        return sizeBytes;
    }

    /** Refuses a file from a later version, which must be left as it is. */
    void checkVersion() throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
            byte[] magic = new byte[MAGIC.length];
            int version = file.read(magic) == magic.length && Arrays.equals(magic, MAGIC) ? file.read() : VERSION;
            if (version > VERSION) {
                throw new IOException("its spool has format " + version + ", from a newer Stallwatch; this one reads "
                        + VERSION + ". Upgrade the probe, or give it another data directory");
            }
        }
    }

    /** Every record that is whole. */
    List<Stored> readAll() throws IOException {
        byte[] file = Files.readAllBytes(path);
        List<Stored> records = new ArrayList<>();
        long damagedBytes = 0;
        for (int offset = HEADER_BYTES; offset < file.length; ) {
            byte[] payload = payloadAt(file, offset);
            if (payload == null) {
                // The checksum finds the next record's start, wherever the damage ends.
                damagedBytes++;
                offset++;
            } else {
                records.add(new Stored(offset, ByteString.copyFrom(payload)));
                offset += RECORD_OVERHEAD_BYTES + payload.length;
            }
        }
        if (damagedBytes > 0) {
            LOG.warning("skipped " + damagedBytes + " torn or damaged bytes in " + path + "; the other "
                    + records.size() + " batches there are whole");
        }
        return records;
    }

    byte[] read(long offset, int payloadBytes) throws IOException {
        byte[] record = new byte[RECORD_OVERHEAD_BYTES + payloadBytes];
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
            file.seek(offset);
            file.readFully(record);
        }
        byte[] payload = payloadAt(record, 0);
        if (payload == null) {
            throw new IOException("a batch in " + path + " is damaged");
        }
        return payload;
    }

    /** Returns the record's offset. A write that fails half-way is overwritten by the next. */
    long append(byte[] payload) throws IOException {
        if (writer == null) {
            writer = new RandomAccessFile(path.toFile(), "rw");
        }
        ByteBuffer bytes = ByteBuffer.allocate(HEADER_BYTES + RECORD_OVERHEAD_BYTES + payload.length);
        if (sizeBytes == 0) {
            bytes.put(MAGIC).put((byte) VERSION);
        }
        long offset = sizeBytes + bytes.position();
        bytes.putInt(payload.length)
                .putInt(checksum(payload, 0, payload.length))
                .put(payload);
        writer.seek(sizeBytes);
        writer.write(bytes.array(), 0, bytes.position());
        sizeBytes += bytes.position();
        return offset;
    }

    void seal() throws IOException {
        if (writer != null) {
            writer.close();
            writer = null;
        }
    }

    void delete() throws IOException {
        seal();
        Files.deleteIfExists(path);
    }

    private static byte @Nullable [] payloadAt(byte[] bytes, int offset) {
        ByteBuffer file = ByteBuffer.wrap(bytes);
        int start = offset + RECORD_OVERHEAD_BYTES;
        int length = start <= file.limit() ? file.getInt(offset) : 0;
        if (length <= 0 || length > Math.min(MAX_RECORD_BYTES, file.limit() - start)) {
            return null;
        }
        return checksum(bytes, start, length) == file.getInt(offset + Integer.BYTES)
                ? Arrays.copyOfRange(bytes, start, start + length)
                : null;
    }

    private static int checksum(byte[] bytes, int offset, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, offset, length);
        return (int) crc.getValue();
    }
}
