package io.stallwatch.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import io.stallwatch.lab.Child;
import io.stallwatch.lab.Leftovers;
import io.stallwatch.rig.Launcher;
import io.stallwatch.rig.ProbeProcess;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.InstanceState;
import io.stallwatch.v1.ListInstancesResponse;
import io.stallwatch.v1.ListStallsResponse;
import io.stallwatch.v1.Stall;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Hosts and containers are namespaces here, so the well-known ports are free and no other server can be met. */
@Tag("peers")
class DiscoveryTest {
    private static final ConditionFactory SOON = await().atMost(Duration.ofSeconds(90));
    private static final String REDIS = "redis-server --daemonize yes --pidfile '' --save '' --enable-debug-command yes"
            + " --protected-mode no --dir ";

    private final Path directory = Leftovers.newDirectory();
    private Sandbox host;

    @BeforeEach
    void startAggregator() {
        Child.run("chmod", "a+rwx", directory);
        host = new Sandbox(List.of());
        Child aggregator = host.stallwatch(Launcher.CHECKOUT)
                .start("aggregator", "--listen", "0.0.0.0:7390", "--insecure", "--data-dir", Leftovers.newDirectory());
        SOON.until(() -> aggregator.output().contains("Listening on"));
    }

    @AfterEach
    void endAll() {
        if (host != null) {
            host.close();
        }
    }

    @ParameterizedTest(name = "as root: {0}")
    @ValueSource(booleans = {true, false})
    void serversAreFoundAsTheyComeAndGoAndNothingElseIs(boolean root) throws IOException {
        String redis = REDIS + directory;
        host.run(redis + " --port 6379 --bind 127.0.0.1 --rdb-key-save-delay 100000000");
        host.run(redis + " --port 7000 --cluster-enabled yes");
        host.run(redis + " --port 0 --unixsocket " + directory + "/r.sock --unixsocketperm 777");
        Files.writeString(directory.resolve("sentinel.conf"), "port 26379\ndaemonize yes\npidfile ''\n");
        host.run("redis-server " + directory + "/sentinel.conf --sentinel");
        SOON.ignoreExceptions()
                .until(() -> host.run("redis-cli set k v; redis-cli bgsave").contains("started"));
        try (Sandbox container = new Sandbox(host.enter());
                var probe = probe(host, root ? Launcher.CHECKOUT : Launcher.unprivileged(), "cache-1", "")) {
            host.connect(container, 1, 2);
            container.run(redis + " --port 6379");

            List<String> all = List.of(
                    "cache-1:6379", "cache-1:7000", "cache-1:" + directory + "/r.sock", "cache-1/192.0.2.2:6379");
            SOON.untilAsserted(
                    () -> assertThat(up()).as(probe.process()::output).containsExactlyInAnyOrderElementsOf(all));
            assertThat(instances()).hasSize(4).allMatch(Instance::hasProcess);

            SOON.untilAsserted(() -> {
                container.run("redis-cli debug sleep 0.5");
                assertThat(longStalls()).anyMatch(stall -> stall.getCause().equals("slow-command"));
            });

            host.run("redis-cli -p 7000 shutdown nosave");
            SOON.until(() -> !up().contains("cache-1:7000"));
            host.run(redis + " --port 7000");
            SOON.until(() -> up().contains("cache-1:7000"));
        }
    }

    @Test
    void onlyAServerOfATrustedUserIsGivenThePassword() throws IOException {
        String redis = REDIS + directory + " --requirepass SECRET --port ";
        host.run(redis + 6379);
        host.run("setpriv --reuid=65534 --regid=65534 --clear-groups " + redis + 6380);
        try (var probe =
                probe(host, Launcher.CHECKOUT, "cache-1", "trusted_users: [root]\nredis: {password: SECRET}")) {
            SOON.untilAsserted(() -> assertThat(instances())
                    .extracting(Instance::getState)
                    .containsExactly(InstanceState.INSTANCE_STATE_UP, InstanceState.INSTANCE_STATE_REFUSED));

            assertThat(instances().get(1).getStateDetail()).startsWith("it wants a password");
            assertThat(probe.process().output()).doesNotContain("SECRET");
        }
    }

    @Test
    void twoVantagesAreOneInstanceAndWhatOnlyTheRemoteOneFeelsIsTheNetwork() throws IOException {
        host.run(REDIS + directory + " --port 6379");
        try (Sandbox application = new Sandbox(List.of())) {
            host.connect(application, 1, 2);
            try (var remote = probe(application, Launcher.CHECKOUT, "app-1", "servers: [192.0.2.1]");
                    var local = probe(host, Launcher.CHECKOUT, "cache-1", "")) {
                SOON.untilAsserted(() -> assertThat(instances())
                        .as(() -> remote.process().output() + local.process().output())
                        .singleElement()
                        .matches(it -> it.getId().equals("cache-1:6379")
                                && it.getRemoteVantagesList().contains("app-1")));

                host.run("redis-cli debug sleep 0.5");
                SOON.until(() -> !longStalls().isEmpty());
                application.run("nft 'add table ip loss; add chain ip loss in { type filter hook input priority 0; };"
                        + " add rule ip loss in tcp sport 6379 drop'; sleep 0.5; nft delete table ip loss");

                SOON.untilAsserted(() -> assertThat(longStalls())
                        .extracting(stall -> stall.getVantage() + " " + stall.getCause())
                        .containsExactly("app-1 network", "cache-1 slow-command"));
            }
        }
    }

    private ProbeProcess probe(Sandbox where, Launcher launcher, String name, String more) throws IOException {
        Path config = Files.writeString(directory.resolve(name + ".yaml"), "host_name: " + name + "\n" + more + "\n");
        String aggregator = where.equals(host) ? "127.0.0.1:7390" : "192.0.2.1:7390";
        return ProbeProcess.start(where.stallwatch(launcher), aggregator, List.of("--config", config));
    }

    private List<String> up() {
        return instances().stream()
                .filter(instance -> instance.getState() == InstanceState.INSTANCE_STATE_UP
                        && !instance.getRunId().isEmpty())
                .map(Instance::getId)
                .toList();
    }

    private List<Instance> instances() {
        return ask("instances", ListInstancesResponse.newBuilder()).getInstancesList();
    }

    private List<Stall> longStalls() {
        return ask("stalls", ListStallsResponse.newBuilder()).getStallsList().stream()
                .filter(stall -> stall.getDurationMicros() > 350_000 && !stall.getOngoing())
                .toList();
    }

    private <B extends Message.Builder> B ask(String command, B answer) {
        String json = host.stallwatch(Launcher.CHECKOUT)
                .run(command, "--format", "json")
                .output();
        try {
            JsonFormat.parser().merge(json, answer);
        } catch (InvalidProtocolBufferException e) {
            throw new AssertionError(json, e);
        }
        return answer;
    }
}
