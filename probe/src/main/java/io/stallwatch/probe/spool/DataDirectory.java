package io.stallwatch.probe.spool;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;
import java.util.logging.Level;
import java.util.logging.Logger;

/** A probe's data directory, held by one process at a time. The file that is locked also holds the probe's id. */
record DataDirectory(Path path, String probeId, FileChannel lock) {
    private static final Logger LOG = Logger.getLogger(DataDirectory.class.getName());
    private static final int ID_LENGTH = 16;

    static DataDirectory lock(Path path) throws IOException {
        try {
            Files.createDirectories(path);
        } catch (FileAlreadyExistsException e) {
            throw new IOException("it is a file, not a directory", e);
        }
        FileChannel file = FileChannel.open(path.resolve("probe-id"), CREATE, READ, WRITE);
        try {
            if (!tryLock(file)) {
                throw new IOException("another probe is using it; stop that one, or give this one its own --data-dir");
            }
            return new DataDirectory(path, readOrMakeId(file), file);
        } catch (IOException e) {
            file.close();
            throw e;
        }
    }

    void close() {
        try {
            lock.close();
        } catch (IOException e) {
            LOG.log(Level.FINE, "could not unlock " + path, e);
        }
    }

    private static boolean tryLock(FileChannel file) throws IOException {
        try {
            return file.tryLock() != null;
        } catch (OverlappingFileLockException heldByThisProcess) {
            return false;
        }
    }

    private static String readOrMakeId(FileChannel file) throws IOException {
        ByteBuffer stored = ByteBuffer.allocate(ID_LENGTH);
        file.read(stored, 0);
        String id = new String(stored.array(), US_ASCII);
        if (id.matches("\\p{XDigit}+")) {
            return id;
        }
        id = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong() ^ System.currentTimeMillis());
        try {
            file.write(ByteBuffer.wrap((id + "\n").getBytes(US_ASCII)), 0);
            file.force(true);
        } catch (IOException e) {
            // A full disk is a likely moment for stalls, and no reason not to watch.
            LOG.warning("cannot save the probe's id: " + e.getMessage());
        }
        return id;
    }
}
