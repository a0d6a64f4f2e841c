package io.stallwatch.aggregator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.stallwatch.aggregator.store.Store;
import io.stallwatch.aggregator.store.TimeSpan;
import io.stallwatch.aggregator.store.rocks.RocksStore;
import io.stallwatch.lab.HookServer;
import io.stallwatch.v1.AlertServiceGrpc;
import io.stallwatch.v1.GetStallRequest;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.ListAlertsRequest;
import io.stallwatch.v1.ListSilencesRequest;
import io.stallwatch.v1.ReadSeriesRequest;
import io.stallwatch.v1.Stall;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Opens a backup in the first stored format. The file never changes: if this fails, the code has broken its users' data.
 * Of its 150 seconds the last 20 are still in the journal.
 */
class FixtureTest {
    static final long START = 1_767_571_200;

    private static final String ID = "cache-1:6379";

    @TempDir
    private Path directory;

    static long usedBytes(long second) {
        return second < 60 ? 4_096 * (second * 37 % 101) : 1_000_000 + second * second;
    }

    @BeforeEach
    void unpack() throws IOException {
        try (ZipInputStream zip = new ZipInputStream(getClass().getResourceAsStream("/fixtures/store-format-1.zip"))) {
            for (ZipEntry entry; (entry = zip.getNextEntry()) != null; ) {
                Files.createDirectories(directory.resolve(entry.getName()).getParent());
                Files.copy(zip, directory.resolve(entry.getName()));
            }
        }
    }

    @Test
    void itsInstancesSeriesStallsAlertsAndOutboxAreAllThere() {
        try (HookServer hook = new HookServer();
                Running running = new Running(
                        AggregatorSettings.onLoopback(directory).withWebhook(hook.url()),
                        new ManualClock(START + 160),
                        Duration.ofMinutes(1))) {
            assertThat(running.instances())
                    .extracting(Instance::getId, Instance::getRemoteVantagesList)
                    .containsExactly(tuple(ID, List.of("app-1")));
            assertThat(values(running, "used_memory_bytes", 1))
                    .isEqualTo(LongStream.range(0, 150)
                            .map(FixtureTest::usedBytes)
                            .boxed()
                            .toList());
            assertThat(values(running, "ping_max_micros", 1))
                    .isEqualTo(LongStream.range(0, 150)
                            .map(second -> 200 + second * second)
                            .boxed()
                            .toList());
            assertThat(values(running, "ping_count", 60)).containsExactly(6_000L, 6_000L, 3_000L);
            assertThat(values(running, "ping_count", 600)).containsExactly(15_000L);
            assertThat(values(running, "ping_p50_micros", 3_600)).containsExactly(102L);
            assertThat(running.stalls())
                    .extracting(Stall::getCause, Stall::getDurationMicros)
                    .containsExactly(tuple("process-stopped", 812_000L));
            GetStallRequest stall = GetStallRequest.newBuilder()
                    .setId(running.stalls().get(0).getId())
                    .build();
            assertThat(running.query().getStall(stall).getStall().getEvidence().hasThread())
                    .isTrue();
            var alerts = AlertServiceGrpc.newBlockingStub(running.channel());
            assertThat(alerts.listAlerts(ListAlertsRequest.getDefaultInstance()).getAlertsList())
                    .hasSize(1);
            assertThat(alerts.listSilences(ListSilencesRequest.getDefaultInstance())
                            .getSilencesList())
                    .hasSize(1);
            assertThat(hook.await(0).body()).contains("stalled for 812 ms");
        }
    }

    @Test
    void itsSlowlogLatencyEventsAndHistoryAreThere() {
        List<String> found = new ArrayList<>();
        try (Store store = RocksStore.open(directory)) {
            store.readSlowlog(ID, TimeSpan.ALWAYS, entry -> found.add(entry.getCommand()));
            store.readLatencyEvents(ID, TimeSpan.ALWAYS, event -> found.add(event.getEvent()));
            store.readHistory(ID, TimeSpan.ALWAYS, instance -> found.add(instance.getSettingsOrThrow("hz")));
        }

        assertThat(found).containsExactly("keys", "fork", "10");
    }

    private static List<Long> values(Running running, String metric, long step) {
        ReadSeriesRequest.Builder request =
                ReadSeriesRequest.newBuilder().setInstance(ID).setMetric(metric).setStepSeconds(step);
        return running.query().readSeries(request.build()).getPointsList().stream()
                .map(point -> (long) point.getValue())
                .toList();
    }
}
