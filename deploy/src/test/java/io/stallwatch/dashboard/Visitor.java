package io.stallwatch.dashboard;

import com.microsoft.playwright.Browser;
import com.microsoft.playwright.BrowserType;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.Playwright;
import com.microsoft.playwright.assertions.PlaywrightAssertions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The chromium on the PATH. It notes script errors, breaches of the content security policy and foreign requests. */
final class Visitor implements AutoCloseable {
    private static final double PATIENCE_MILLIS = 60_000;

    final List<String> faults = new ArrayList<>();

    private final Playwright playwright =
            Playwright.create(new Playwright.CreateOptions().setEnv(Map.of("PLAYWRIGHT_SKIP_BROWSER_DOWNLOAD", "1")));
    private final Browser browser = playwright
            .chromium()
            .launch(new BrowserType.LaunchOptions()
                    .setExecutablePath(chromium())
                    .setArgs(List.of("--disable-gpu", "--disable-quic")));

    /** Opens a tab in place of the last one. */
    Page open(String address, String view, int width, int height) {
        browser.contexts().forEach(context -> context.close());
        PlaywrightAssertions.setDefaultAssertionTimeout(PATIENCE_MILLIS);
        String home = "http://" + address + '/';
        Page page = browser.newContext(new Browser.NewContextOptions()
                        .setViewportSize(width, height)
                        .setPermissions(List.of("clipboard-read", "clipboard-write")))
                .newPage();
        page.setDefaultTimeout(PATIENCE_MILLIS);
        page.onPageError(faults::add);
        page.onConsoleMessage(message -> {
            if (message.type().equals("error") && !message.text().startsWith("Failed to load resource")) {
                faults.add(message.text());
            }
        });
        page.onRequest(request -> {
            if (!request.url().startsWith(home)) {
                faults.add("a request for " + request.url());
            }
        });
        page.navigate(home + view);
        return page;
    }

    @Override
    public void close() {
        playwright.close();
    }

    private static Path chromium() {
        return Stream.of(System.getenv("PATH").split(":"))
                .map(directory -> Path.of(directory, "chromium"))
                .filter(Files::isExecutable)
                .findFirst()
                .orElseThrow(() ->
                        new IllegalStateException("chromium is not on the PATH; on Debian: apt install chromium"));
    }
}
