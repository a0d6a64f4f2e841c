package io.stallwatch.probe.spool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stallwatch.v1.Batch;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Frame;
import io.stallwatch.vocabulary.Metric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpoolTest {
    private static final long LIMIT_BYTES = 64 << 10;

    @TempDir
    Path directory;

    @Test
    void whatIsNotAcknowledgedOutlivesTheProbeAndTheRestIsDeleted() throws IOException {
        Batch kept;
        String id;
        try (Spool spool = Spool.open(directory, LIMIT_BYTES)) {
            IntStream.range(0, 200)
                    .forEach(i -> spool.acknowledge(spool.add(batch(i, false)).getSequence()));
            kept = spool.add(batch(200, true));
            id = spool.probeId();
        }
        try (Spool spool = Spool.open(directory, LIMIT_BYTES)) {
            assertThat(contents(spool)).hasSizeLessThan(10).endsWith(kept);
            assertThat(spool.probeId()).isEqualTo(id);
            assertThat(spool.add(batch(201, false)).getSequence()).isGreaterThan(kept.getSequence());
            contents(spool).forEach(batch -> spool.acknowledge(batch.getSequence()));
        }
        assertThat(segments()).isEmpty();
    }

    @Test
    void aTornTailAndAFlippedBitCostOnlyTheirOwnBatches() throws IOException {
        List<Batch> added = new ArrayList<>();
        try (Spool spool = Spool.open(directory, 1 << 20)) {
            IntStream.range(0, 5).forEach(i -> added.add(spool.add(batch(i, false))));
        }
        byte[] bytes = Files.readAllBytes(segments().get(0));
        bytes[bytes.length * 3 / 10] ^= 1;
        Files.write(segments().get(0), Arrays.copyOf(bytes, bytes.length - 3));

        try (Spool spool = Spool.open(directory, 1 << 20)) {
            assertThat(contents(spool)).containsExactly(added.get(0), added.get(2), added.get(3));
        }
    }

    @Test
    void aFullSpoolDropsTheOldestFramesKeepsStallsAndCountsTheLoss() throws IOException {
        try (Spool spool = Spool.open(directory, LIMIT_BYTES)) {
            IntStream.range(0, 1_000).forEach(i -> spool.add(batch(i, i % 100 == 0)));
            List<Batch> kept = drained(spool);

            assertThat(kept.stream().mapToInt(Batch::getStallsCount).sum()).isEqualTo(10);
            List<Frame> frames = kept.stream()
                    .flatMap(batch -> batch.getFramesList().stream())
                    .toList();
            assertThat(frames.get(0).getUnixSeconds()).isEqualTo(1_001 - frames.size());
            assertThat(reported(kept, Metric.PROBE_LOST_FRAMES)).isPositive().isEqualTo(1_001 - frames.size());
        }
    }

    @Test
    void stallsGoLastAndAreCountedToo() throws IOException {
        try (Spool spool = Spool.open(directory, LIMIT_BYTES)) {
            IntStream.range(0, 1_000).forEach(i -> spool.add(batch(i, true)));
            assertThat(segments().stream()
                            .mapToLong(file -> file.toFile().length())
                            .sum())
                    .isLessThanOrEqualTo(LIMIT_BYTES);
            List<Batch> kept = drained(spool);

            assertThat(reported(kept, Metric.PROBE_LOST_STALLS))
                    .isPositive()
                    .isEqualTo(1_000
                            - kept.stream().mapToInt(Batch::getStallsCount).sum());
        }
    }

    @Test
    void whileTheDiskTakesNothingBatchesWaitInMemory() throws IOException {
        try (Spool spool = Spool.open(directory, LIMIT_BYTES)) {
            Path obstacle = Files.createDirectory(directory.resolve("frames-000000000000.spool"));
            long obstacleBytes = obstacle.toFile().length();
            Batch first = spool.add(batch(0, false));
            assertThat(contents(spool)).containsExactly(first);

            Files.delete(obstacle);
            spool.add(batch(1, false));
            assertThat(Files.size(obstacle)).isNotEqualTo(obstacleBytes);
        }
        try (Spool spool = Spool.open(directory, LIMIT_BYTES)) {
            assertThat(spool.count()).isEqualTo(2);
        }
    }

    @Test
    void aNewerFormatIsRefusedUntouched() throws IOException {
        Path newer = Files.writeString(directory.resolve("frames-000000000000.spool"), "SWSPOOL\2later");

        assertThatThrownBy(() -> Spool.open(directory, LIMIT_BYTES)).hasMessageContaining("format 2, from a newer");
        assertThat(newer).hasContent("SWSPOOL\2later");
        assertThat(directory.toFile().list()).hasSize(1);
    }

    @Test
    void aSecondProbeIsKeptOut() throws IOException {
        try (Spool first = Spool.open(directory, LIMIT_BYTES)) {
            assertThatThrownBy(() -> Spool.open(directory, LIMIT_BYTES)).hasMessageContaining("another probe");
            assertThat(first.count()).isZero();
        }
    }

    /** The fixture was written by a real probe, and never changes. */
    @Test
    void aSpoolOfFormat1OpensWhole() throws IOException {
        try (Stream<Path> fixture = Files.list(Path.of("src/test/resources/spool-format-1"))) {
            for (Path file : fixture.toList()) {
                Files.copy(file, directory.resolve(file.getFileName()));
            }
        }
        try (Spool spool = Spool.open(directory, 1 << 20)) {
            List<Batch> batches = contents(spool);

            assertThat(batches).hasSize(6).allMatch(batch -> batch.getHost().equals("cache-1"));
            assertThat(batches.stream().flatMap(batch -> batch.getStallsList().stream()))
                    .extracting(Evidence::getDurationMicros)
                    .containsExactly(198_153L);
        }
    }

    /** All that an aggregator gets when it returns: the backlog, and the next batch with the last count of losses. */
    private static List<Batch> drained(Spool spool) {
        List<Batch> batches = contents(spool);
        batches.forEach(batch -> spool.acknowledge(batch.getSequence()));
        batches.add(spool.add(batch(1_000, false)));
        return batches;
    }

    private static long reported(List<Batch> batches, Metric metric) {
        long total = 0;
        for (Batch batch : batches) {
            for (Frame frame : batch.getFramesList()) {
                for (int i = 0; i < frame.getValuesCount(); i++) {
                    boolean wanted = batch.getMetrics(frame.getMetricIndexes(i))
                            .getName()
                            .equals(metric.id());
                    total += wanted ? frame.getValues(i) : 0;
                }
            }
        }
        return total;
    }

    private static List<Batch> contents(Spool spool) {
        List<Batch> batches = new ArrayList<>();
        for (OptionalLong next = spool.after(0); next.isPresent(); next = spool.after(next.getAsLong())) {
            batches.add(spool.get(next.getAsLong()).orElseThrow());
        }
        return batches;
    }

    private List<Path> segments() throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            return files.filter(file -> file.toString().endsWith(".spool"))
                    .sorted()
                    .toList();
        }
    }

    private static Batch batch(long second, boolean withStall) {
        Batch.Builder batch = Batch.newBuilder().setHost("cache-1".repeat(20));
        Frame.Builder frame =
                batch.addFramesBuilder().setInstance("cache-1:6379").setUnixSeconds(second);
        for (Metric metric : List.of(Metric.PING_COUNT, Metric.COMMANDS, Metric.KEYS, Metric.RSS_BYTES)) {
            frame.addMetricIndexes(batch.getMetricsCount()).addValues(100);
            batch.addMetrics(metric.descriptor(metric.id().repeat(6)));
        }
        if (withStall) {
            batch.addStallsBuilder().setInstance("cache-1:6379").setStartUnixMicros(second * 1_000_000);
        }
        return batch.build();
    }
}
