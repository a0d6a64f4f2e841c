package io.stallwatch.bench.store;

import io.stallwatch.bench.Scorecard;
import io.stallwatch.lab.Waiting;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;

/** How long the dashboard's heat map and a scrape of /metrics take. */
record WebTimes(List<Long> heatMapMillis, List<Long> scrapeMillis) {
    private static final HttpClient CLIENT =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    /** Asks for both in turn, until ingest ends. */
    static WebTimes measure(String address, int instanceCount, Future<?> ingest) {
        WebTimes times = new WebTimes(new ArrayList<>(), new ArrayList<>());
        while (!ingest.isDone()) {
            times.heatMapMillis.add(time(
                    address + "/stallwatch.v1.QueryService/ReadHeatMap?stepSeconds=10&limit=20&range.startTime="
                            + Instant.now().minusSeconds(900),
                    "\"instanceCount\":" + instanceCount + ','));
            times.scrapeMillis.add(time(address + "/metrics", "stallwatch_aggregator_store_readable 1"));
            Waiting.millis(1_000);
        }
        return times;
    }

    void note(Scorecard card) {
        card.note("The heat map of the last 15 minutes, during ingest", "%s ms, run by run", heatMapMillis);
        card.note("A scrape of /metrics, during ingest", "%s ms, run by run", scrapeMillis);
    }

    private static long time(String url, String expected) {
        long startNanos = System.nanoTime();
        String body = CLIENT.sendAsync(
                        HttpRequest.newBuilder(URI.create("http://" + url)).build(),
                        HttpResponse.BodyHandlers.ofString())
                .join()
                .body();
        if (!body.contains(expected)) {
            throw new IllegalStateException(url + " did not answer with " + expected);
        }
        return (System.nanoTime() - startNanos) / 1_000_000;
    }
}
