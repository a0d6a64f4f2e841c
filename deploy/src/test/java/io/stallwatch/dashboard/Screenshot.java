package io.stallwatch.dashboard;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;

import com.microsoft.playwright.Page;
import io.stallwatch.lab.RedisServer;
import io.stallwatch.lab.Waiting;
import io.stallwatch.lab.fault.Fault;
import io.stallwatch.lab.fault.Stage;
import io.stallwatch.rig.AggregatorProcess;
import io.stallwatch.rig.Launcher;
import io.stallwatch.rig.ProbeProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Makes docs/dashboard.png from a minute of real stalls. Only deploy/screenshot runs it. */
class Screenshot {
    private static final List<String> FAULTS = List.of("keys", "del-big", "pause", "hgetall", "lua-loop");
    private static final List<Integer> ORDER = List.of(0, 3, 1, 0, 4, 3, 2, 0, 3, 4);
    private static final long PAUSE_MILLIS = 5_000;

    @Test
    void showsTheFleet(@TempDir Path directory) throws IOException {
        try (Stage stage = new Stage(false, List.of());
                AggregatorProcess aggregator = AggregatorProcess.start();
                Visitor visitor = new Visitor()) {
            List<Fault.Staged> faults = FAULTS.stream()
                    .map(name -> Fault.named(name).script().prepare(stage))
                    .toList();
            List<String> config = new ArrayList<>(List.of("host_name: cache", "servers:"));
            for (Fault.Staged fault : faults) {
                RedisServer server = fault.server();
                config.add("  - {url: \"%s\", name: \"cache-%d:6379\"}".formatted(server.url(), config.size() - 1));
            }
            Path file = Files.write(directory.resolve("probe.yaml"), config);
            try (ProbeProcess unused =
                    ProbeProcess.start(Launcher.CHECKOUT, aggregator.address(), List.of("--config", file))) {
                for (int index : ORDER) {
                    Waiting.millis(PAUSE_MILLIS);
                    faults.get(index).strike().run();
                }
                Waiting.millis(PAUSE_MILLIS);
                Page page = visitor.open(aggregator.address(), "#/?last=60", 1200, 900);
                assertThat(page.locator("#status")).hasText("Live");
                double heightPixels = page.locator(".card").last().boundingBox().y;
                page.screenshot(new Page.ScreenshotOptions()
                        .setClip(0, 0, 1200, heightPixels)
                        .setPath(Launcher.ROOT.resolve("docs/dashboard.png")));
            }
        }
    }
}
