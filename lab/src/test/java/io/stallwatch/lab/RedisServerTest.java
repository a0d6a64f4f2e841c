package io.stallwatch.lab;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RedisServerTest {
    @ParameterizedTest
    @EnumSource
    void aServerStartsRestartsAndLeavesNothingBehind(RedisBinary binary) {
        RedisServer server = RedisServer.start(binary);
        server.call("DEBUG", "POPULATE", 3);
        String firstRun = server.info("run_id");
        assertThat(server.call("DBSIZE")).isEqualTo(3L);

        server.restart();
        assertThat(server.info("run_id")).isNotEmpty().isNotEqualTo(firstRun);

        server.close();
        assertThat(server.process().isAlive()).isFalse();
        assertThat(server.directory()).doesNotExist();
    }
}
