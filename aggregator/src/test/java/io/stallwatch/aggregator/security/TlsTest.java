package io.stallwatch.aggregator.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.stallwatch.aggregator.Aggregator;
import io.stallwatch.aggregator.AggregatorSettings;
import io.stallwatch.client.Endpoint;
import io.stallwatch.lab.HookServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TlsTest {
    private static final Instant NOW = Instant.now();
    private static final Duration YEAR = Duration.ofDays(365);
    private static final Instant LONG_AGO = NOW.minus(YEAR.multipliedBy(2));

    private final Ca ca = new Ca();
    private final Ca otherCa = new Ca();

    @TempDir
    Path directory;

    private final class Ca {
        final PrivateKey key = Authority.newKey();
        final String pem = Authority.selfSigned(key, LONG_AGO);
        final Authority authority = new Authority(new Identity(Pem.certificates(pem), key));

        SecuritySettings server(String name, Instant issued, List<X509Certificate> clientAuthorities) {
            PrivateKey own = Authority.newKey();
            return new SecuritySettings(
                    Optional.of(
                            new Identity(Pem.certificates(authority.server(List.of(name), own, issued, YEAR)), own)),
                    Site.withTokens(Role.READ).tokens(),
                    clientAuthorities,
                    Map.of(Role.INGEST, List.of("*"), Role.READ, List.of("grafana")),
                    List.of());
        }

        Endpoint trusting(Site site) throws IOException {
            return site.endpoint().withTls(file(pem), null, null).withToken("read");
        }

        Endpoint client(Site site, String name, Instant issued) throws IOException {
            PrivateKey own = Authority.newKey();
            return site.endpoint()
                    .withTls(file(ca.pem), file(authority.client(name, own, issued, YEAR)), file(Pem.of(own)));
        }
    }

    @Test
    void eachMistakeIsNamedToTheClientAndCertificatesReload() throws Exception {
        try (Site site = new Site(directory, ca.server("127.0.0.1", NOW, List.of()))) {
            assertThat(outcome(site, ca.trusting(site))).isEqualTo("OK");
            assertThat(outcome(site, ca.trusting(site).withToken("guess"))).contains("does not know this token");
            assertThat(outcome(site, otherCa.trusting(site))).contains("not signed by the CA");
            for (int attempt = 0; attempt < 3; attempt++) {
                assertThat(outcome(site, site.endpoint())).contains("if it uses TLS, give --ca-file");
            }
            await().untilAsserted(() -> assertThat(site.log).anyMatch(line -> line.contains("turned down")));
            assertThat(site.log)
                    .filteredOn(line -> line.contains("spoke plain text"))
                    .hasSize(1);

            site.reload(ca.server("127.0.0.1", LONG_AGO, List.of()));
            assertThat(outcome(site, ca.trusting(site))).contains("has expired");
            assertThat(site.log).anyMatch(line -> line.contains("certificate expired at"));
            site.reload(ca.server("elsewhere.test", NOW, List.of()));
            assertThat(outcome(site, ca.trusting(site))).contains("is for another name");
            site.reload(otherCa.server("127.0.0.1", NOW, List.of()));
            assertThat(outcome(site, otherCa.trusting(site))).isEqualTo("OK");

            assertThatThrownBy(() -> site.reload(SecuritySettings.NONE)).hasMessageContaining("takes a restart");
            assertThat(outcome(site, otherCa.trusting(site).withToken("guess"))).contains("does not know");
        }
    }

    @Test
    void tlsAgainstAPlainPortIsNamed() throws Exception {
        try (Site site = new Site(directory, SecuritySettings.NONE)) {
            for (int attempt = 0; attempt < 10; attempt++) {
                assertThat(outcome(site, ca.trusting(site))).contains("does not speak TLS");
            }
        }
    }

    @Test
    void aClientCertificateHasTheRolesOfItsNameWhileItsCaIsTrusted() throws Exception {
        try (Site site = new Site(directory, ca.server("127.0.0.1", NOW, Pem.certificates(ca.pem)))) {
            assertThat(outcome(site, ca.client(site, "grafana", NOW))).isEqualTo("OK");
            assertThat(outcome(site, ca.trusting(site))).isEqualTo("OK");
            assertThat(outcome(site, ca.client(site, "cache-1", NOW))).contains("needs the read role");
            assertThat(outcome(site, ca.client(site, "grafana", LONG_AGO))).contains("client certificate");
            assertThat(outcome(site, otherCa.client(site, "grafana", NOW))).contains("client certificate");
            Site.Call ingest = new Site.Call(site.open(ca.client(site, "cache-1", NOW)), Site.INGEST);
            assertThat(ingest.answer().isOk()).isTrue();

            site.reload(ca.server("127.0.0.1", NOW, Pem.certificates(otherCa.pem)));

            assertThat(ingest.ended).succeedsWithin(Duration.ofSeconds(30)).matches(status -> !status.isOk());
            assertThat(outcome(site, ca.client(site, "grafana", NOW))).contains("client certificate");
            assertThat(outcome(site, otherCa.client(site, "grafana", NOW))).isEqualTo("OK");
        }
    }

    @Test
    void linksInAlertsUseHttps() throws Exception {
        SecuritySettings tls = new SecuritySettings(
                ca.server("127.0.0.1", NOW, List.of()).identity(), Optional.empty(), List.of(), Map.of(), List.of());
        try (HookServer hook = new HookServer();
                Aggregator aggregator = Aggregator.start(AggregatorSettings.onLoopback(directory.resolve("data"))
                        .withWebhook(hook.url())
                        .withSecurity(tls))) {
            ManagedChannel channel = Endpoint.parse(aggregator.address())
                    .withTls(file(ca.pem), null, null)
                    .open();
            try {
                Site.ask(channel, "/stallwatch.v1.AlertService/TestReceivers");

                assertThat(hook.await(0).body()).contains("\"externalURL\":\"https://" + aggregator.address());
            } finally {
                channel.shutdownNow();
            }
        }
    }

    private Path file(String text) throws IOException {
        return Files.writeString(Files.createTempFile(directory, "", ".pem"), text);
    }

    private static String outcome(Site site, Endpoint endpoint) throws IOException {
        Status status = Site.ask(site.open(endpoint), Site.LIST);
        return status.isOk() ? "OK" : endpoint.explain(status.asRuntimeException());
    }
}
