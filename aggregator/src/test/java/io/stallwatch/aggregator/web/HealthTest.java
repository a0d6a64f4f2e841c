package io.stallwatch.aggregator.web;

import static org.assertj.core.api.Assertions.assertThat;

import io.stallwatch.aggregator.Http;
import io.vertx.core.Vertx;
import io.vertx.ext.web.Router;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

class HealthTest {
    @Test
    void aFailingStoreMakesTheAggregatorUnreadyButNotDead() {
        AtomicReference<Optional<String>> failure = new AtomicReference<>(Optional.of("the disk is full"));
        Vertx vertx = Vertx.vertx();
        try (Calls calls = new Calls()) {
            Router router = Router.router(vertx);
            new Health(calls, failure::get).serve(router);
            int port = vertx.createHttpServer()
                    .requestHandler(router)
                    .listen(0, "127.0.0.1")
                    .await()
                    .actualPort();
            Http http = new Http("127.0.0.1:" + port);

            assertThat(http.get("/readyz").statusCode()).isEqualTo(503);
            assertThat(http.get("/healthz").statusCode()).isEqualTo(200);
            failure.set(Optional.empty());
            assertThat(http.get("/readyz").statusCode()).isEqualTo(200);
        } finally {
            vertx.close().await();
        }
    }
}
