package io.stallwatch.vocabulary;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InfoReplyTest {
    @ParameterizedTest
    @CsvSource({"redis,5.0.14", "redis,6.2.11", "redis,7.4.1", "valkey,8.0.1"})
    void everyVersionIsRead(String product, String version) throws IOException {
        InfoReply info = captured(product + "-" + version);

        assertThat(info.product()).isEqualTo(product);
        assertThat(info.version()).isEqualTo(version);
        assertThat(info.mode()).isEqualTo("standalone");
        assertThat(info.role()).isEqualTo("primary");
        assertThat(info.metrics()).containsEntry(Metric.KEYS, 300_000L).containsEntry(Metric.AOF_ENABLED, 1L);
        assertThat(info.commands().get("sadd").calls()).isEqualTo(200_000);
    }

    @Test
    void aCounterThatRedis5LacksIsAbsentAndNotZero() throws IOException {
        assertThat(captured("redis-5.0.14").metrics())
                .doesNotContainKeys(Metric.FORK_COUNT, Metric.EXPIRE_CYCLE_MICROS)
                .containsEntry(Metric.LATEST_FORK_MICROS, 2_974L)
                .containsEntry(Metric.CPU_MICROS, 796_717L);
    }

    @Test
    void cpuTimeIsTheMainThreadsWhereTheServerTellsIt() throws IOException {
        InfoReply info = captured("redis-7.4.1");

        assertThat(info.metrics()).containsEntry(Metric.CPU_MICROS, 1_161_013L);
        assertThat(info.commands()).containsEntry("client|setname", new InfoReply.CommandTotals(1, 4));
    }

    @Test
    void replicasAreListedWithThoseStillSyncing() {
        InfoReply info = InfoReply.parse("""
                connected_slaves:2
                slave0:ip=192.0.2.1,port=6379,state=online,offset=1,lag=0
                slave1:ip=2001:db8::1,port=6380,state=wait_bgsave,offset=0,lag=0
                """);

        assertThat(info.replicaAddresses()).containsExactly("192.0.2.1:6379", "[2001:db8::1]:6380");
        assertThat(info.metrics()).containsEntry(Metric.REPLICAS_SYNCING, 1L);
    }

    @Test
    void malformedFieldsAreAbsent() {
        InfoReply info = InfoReply.parse("used_memory:lots\nused_cpu_sys:x\nused_cpu_user:1\ndb0:keys\ncmdstat_a:=,");

        assertThat(info.metrics()).isEmpty();
        assertThat(info.commands()).isEmpty();
    }

    private static InfoReply captured(String server) throws IOException {
        try (var reply = InfoReplyTest.class.getResourceAsStream("/replies/" + server + "-info.resp")) {
            return InfoReply.parse(new String(reply.readAllBytes(), UTF_8));
        }
    }
}
