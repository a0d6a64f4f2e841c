package io.stallwatch.bench.probe;

import io.stallwatch.lab.Leftovers;
import io.stallwatch.probe.spool.Spool;
import io.stallwatch.probe.time.Loop;
import io.stallwatch.v1.Batch;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.Set;

/** Learns all that a probe measured, by keeping a hard link to each file of its spool before it is deleted. */
final class SpoolTap implements AutoCloseable {
    private final Path links = Leftovers.newDirectory();
    private final Set<Object> linkedFiles = new HashSet<>();
    private final Loop loop = new Loop("spool-tap", this::step);
    private final Path spool;

    SpoolTap(Path spool) {
        this.spool = spool;
        loop.start();
    }

    /** Call this when the probe has ended. */
    List<Batch> batches() throws IOException {
        loop.close();
        link();
        List<Batch> batches = new ArrayList<>();
        try (Spool all = Spool.open(links, Long.MAX_VALUE)) {
            for (OptionalLong next = all.after(0); next.isPresent(); next = all.after(next.getAsLong())) {
                all.get(next.getAsLong()).ifPresent(batches::add);
            }
        }
        return batches;
    }

    @Override
    public void close() {
        loop.close();
    }

    private void step() {
        link();
        loop.sleepUntil(System.nanoTime() + Duration.ofMillis(20).toNanos());
    }

    private void link() {
        try (DirectoryStream<Path> files = Files.newDirectoryStream(spool, "*.spool")) {
            for (Path file : files) {
                try {
                    if (linkedFiles.add(Files.getAttribute(file, "fileKey"))) {
                        Files.createLink(
                                links.resolve(String.format(Locale.ROOT, "frames-%012d.spool", linkedFiles.size())),
                                file);
                    }
                } catch (NoSuchFileException deleted) {
                    // It was linked on an earlier turn; if not, the comparison shows frames that nobody measured.
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
