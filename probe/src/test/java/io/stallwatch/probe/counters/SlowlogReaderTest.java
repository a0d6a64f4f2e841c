package io.stallwatch.probe.counters;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.stallwatch.v1.SlowlogEntry;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import redis.clients.jedis.Protocol;
import redis.clients.jedis.PushConsumerChainImpl;
import redis.clients.jedis.util.RedisInputStream;

class SlowlogReaderTest {
    private final SlowlogReader reader = new SlowlogReader("run", KeyPolicy.KEEP);

    @ParameterizedTest
    @ValueSource(strings = {"redis-5.0.14", "redis-6.2.11", "redis-7.4.1", "valkey-8.0.1"})
    void everyVersionsSlowLogIsReadWithoutItsArguments(String server) throws IOException {
        try (var reply = getClass().getResourceAsStream("/replies/" + server + "-slowlog.resp")) {
            List<SlowlogEntry> entries =
                    reader.parse(Protocol.read(new RedisInputStream(reply), PushConsumerChainImpl.of()), 0);

            assertThat(entries).extracting(SlowlogEntry::getCommand).contains("eval", "keys", "debug");
            assertThat(entries).extracting(SlowlogEntry::getKey).contains("x*");
            assertThat(entries).extracting(SlowlogEntry::getClientName).contains("app");
            assertThat(entries.toString()).doesNotContain("redis.call");
        }
    }

    @Test
    void rowsOfFourAndOfSevenFieldsAreReadAndMalformedOnesSkipped() {
        List<byte[]> words = List.of("GET".getBytes(UTF_8), "key".getBytes(UTF_8));
        List<?> reply = List.of(
                List.of(2L, 100L, 12_000L, words, "192.0.2.7:1".getBytes(UTF_8), new byte[0], 2L),
                List.of(1L, 100L, 11_000L, words),
                List.of("nonsense"));

        assertThat(reader.parse(reply, -60))
                .allMatch(entry ->
                        entry.getKey().equals("key") && entry.getEndTime().getSeconds() == 40)
                .extracting(SlowlogEntry::getClientAddress)
                .containsExactly("", "192.0.2.7:1");
    }
}
