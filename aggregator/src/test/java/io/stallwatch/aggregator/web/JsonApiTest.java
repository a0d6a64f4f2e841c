package io.stallwatch.aggregator.web;

import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.MethodDescriptor;
import io.stallwatch.aggregator.Http;
import io.stallwatch.aggregator.Running;
import io.stallwatch.aggregator.Samples;
import io.stallwatch.v1.QueryServiceGrpc;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JsonApiTest {
    private static final String QUERY = "/stallwatch.v1.QueryService/";
    private static final String JSON = "application/json";

    private static Running running;
    private static Http http;
    private static long now;

    @BeforeAll
    static void start(@TempDir Path directory) {
        running = new Running(directory);
        http = new Http(running.aggregator().address());
        now = running.clock.instant().getEpochSecond();
        running.send(Samples.batch("a", now)
                .addInstances(Samples.local("a:1").putLabels("app.env", "Prod"))
                .addInstances(Samples.local("a:2"))
                .addFrames(Samples.frame("a:1", now - 3, 1, 900))
                .addFrames(Samples.frame("a:2", now - 3, 1, 200_000))
                .addFrames(Samples.frame("a:2", now - 1, 1, 500))
                .addStalls(Samples.stopped("a:2", (now - 3) * 1_000_000, 200)));
    }

    @AfterAll
    static void stop() {
        running.close();
    }

    @Test
    void everyQueryCallAnswersInJson() {
        for (MethodDescriptor<?, ?> method :
                QueryServiceGrpc.getServiceDescriptor().getMethods()) {
            assertRefused(http.post('/' + method.getFullMethodName(), JSON, "{\"nonsense\":1}"), 400, "nonsense");
        }
        JsonObject stall = ok(http.post(QUERY + "ListStalls", JSON, ""))
                .getJsonArray("stalls")
                .getJsonObject(0);
        assertThat(stall.getString("cause")).isEqualTo("process-stopped");
        assertThat(stall.getString("durationMicros")).isEqualTo("200000");
    }

    @Test
    void queryParametersNameNestedRepeatedAndMappedFields() {
        assertThat(ids("filter.labels.app.env=Prod&page_size=5")).containsExactly("a:1");
        assertThat(ids("filter.instances=a:2&filter.instances=a:1&includeRetired=true"))
                .containsExactly("a:1", "a:2");
        assertRefused(http.get(QUERY + "ListInstances?size=1"), 400, "pageSize");
        assertRefused(http.get(QUERY + "ListInstances?filter=1"), 400, "after a dot");
        assertRefused(http.get(QUERY + "ListInstances?pageSize=many"), 400, "many");
    }

    @Test
    void aBadRequestGetsItsOwnStatusAndAReason() {
        for (String body : List.of("{", "[]", "null", "7", "{} {}", "{\"filter\":" + "[".repeat(100_000))) {
            assertRefused(http.post(QUERY + "ListStalls", JSON, body), 400, "JSON object");
        }
        assertRefused(http.get(QUERY + "ReadSeries?instance=b:9&metric=ping_count"), 404, "b:9");
        assertRefused(http.get(QUERY + "Nothing"), 404, "ListStalls");
        assertRefused(http.get(QUERY + "ResetLatency"), 405, "POST");
        assertRefused(http.get("/stallwatch.v1.AlertService/DeleteSilence?id=1"), 405, "POST");
        assertRefused(http.post(QUERY + "ResetLatency", "text/plain", "{}"), 415, JSON);
        assertRefused(http.post(QUERY + "Explain", JSON, " ".repeat((4 << 20) + 1)), 413, "limit");
        assertRefused(http.post(QUERY + "Explain", JSON, "{}"), 400, "text: ");
    }

    @Test
    void aWatchWritesALineForEachStall() {
        var response = http.send(
                http.request(QUERY + "WatchStalls?filter.instances=a:1"), HttpResponse.BodyHandlers.ofLines());
        running.send(Samples.batch("a", now).addStalls(Samples.stopped("a:1", (now - 9) * 1_000_000, 77)));
        try (Stream<String> lines = response.body()) {
            assertThat(lines.findFirst().orElseThrow()).contains("\"durationMicros\":\"77000\"");
        }
    }

    @Test
    void theHeatMapHasTheWorstFirstAndKeepsGaps() {
        String call = QUERY + "ReadHeatMap?stepSeconds=1&range.startTime=" + Instant.ofEpochSecond(now - 3);
        JsonObject map = ok(http.get(call + "&limit=1"));
        assertThat(map.getInteger("instanceCount")).isEqualTo(2);
        assertThat(map.getJsonArray("labels")).containsExactly("app.env=Prod");
        assertThat(map.getJsonArray("rows"))
                .containsExactly(new JsonObject()
                        .put("instance", "a:2")
                        .put("state", "up")
                        .put("maxMicros", JsonArray.of("200000", "-1", "500")));
        assertThat(ok(http.get(call + "&search=pROD")).encode()).contains("a:1").doesNotContain("a:2");
        assertRefused(http.get(QUERY + "ReadHeatMap?stepSeconds=1"), 400, "1000 steps");
    }

    private static List<String> ids(String parameters) {
        return ok(http.get(QUERY + "ListInstances?" + parameters)).getJsonArray("instances").stream()
                .map(instance -> ((JsonObject) instance).getString("id"))
                .toList();
    }

    private static JsonObject ok(HttpResponse<String> response) {
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return new JsonObject(response.body());
    }

    private static void assertRefused(HttpResponse<String> response, int status, String reason) {
        assertThat(response.statusCode())
                .as(response.uri() + " " + response.body())
                .isEqualTo(status);
        assertThat(new JsonObject(response.body()).getString("message")).contains(reason);
    }
}
