package io.stallwatch.aggregator.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import io.grpc.ManagedChannel;
import io.grpc.Status.Code;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GuardTest {
    private static final Set<String> CHANGES =
            Set.of("ResetLatency", "CreateSilence", "DeleteSilence", "TestReceivers", "Backup");

    @TempDir
    Path directory;

    @Test
    void everyCallNeedsItsRoleAsGrpcAndAsJson() throws Exception {
        try (Site site = new Site(directory, Site.withTokens(Role.values()))) {
            ManagedChannel anonymous = site.open(site.endpoint());
            ManagedChannel stranger = site.open(site.endpoint().withToken("guess"));
            Map<Role, ManagedChannel> channels = new EnumMap<>(Role.class);
            for (Role role : Role.values()) {
                channels.put(role, site.open(site.endpoint().withToken(role.word())));
            }
            Set<String> paths = servedCalls(channels.get(Role.READ));
            assertThat(paths).hasSizeGreaterThan(20).contains(Site.INGEST, Site.LIST);
            for (String path : paths) {
                if (path.startsWith("/grpc.health.")) {
                    assertThat(Site.ask(anonymous, path).getCode()).as(path).isEqualTo(Code.OK);
                    continue;
                }
                assertThat(Site.ask(anonymous, path).getCode()).as(path).isEqualTo(Code.UNAUTHENTICATED);
                assertThat(Site.ask(stranger, path).getCode()).as(path).isEqualTo(Code.UNAUTHENTICATED);
                assertThat(site.http("POST", path)).as(path).isEqualTo(401);
                assertThat(site.http("GET", path)).as(path).isEqualTo(401);
                for (Role role : Role.values()) {
                    Code code = Site.ask(channels.get(role), path).getCode();
                    if (rolesThatMayCall(path).contains(role)) {
                        assertThat(code)
                                .as("%s as %s", path, role)
                                .isNotIn(Code.UNAUTHENTICATED, Code.PERMISSION_DENIED, Code.UNIMPLEMENTED);
                    } else {
                        assertThat(code).as("%s as %s", path, role).isEqualTo(Code.PERMISSION_DENIED);
                        assertThat(site.http("POST", path, bearer(role)))
                                .as(path)
                                .isEqualTo(403);
                    }
                }
            }
            assertThat(site.log)
                    .filteredOn(line -> line.contains("not in the tokens file"))
                    .hasSizeBetween(1, 2);
        }
    }

    @Test
    void onlyTheListedPagesAreOpenHoweverAPathIsSpelled() throws Exception {
        try (Site site = new Site(directory, Site.withTokens(Role.values()))) {
            for (String path : List.of("/healthz", "/readyz")) {
                assertThat(site.http("GET", path)).as(path).isEqualTo(200);
            }
            assertThat(site.http("GET", "/")).isNotIn(401, 403);
            for (String path : List.of(
                    "/metrics", "/metrics/", "//metrics", "/assets/../metrics", "/assets/%2e%2e/metrics", "/new")) {
                assertThat(site.http("GET", path)).as(path).isEqualTo(401);
                assertThat(site.http("GET", path, bearer(Role.INGEST))).as(path).isIn(403, 404);
            }
            assertThat(site.http("GET", "/metrics", bearer(Role.READ))).isEqualTo(200);
            assertThat(site.http("POST", Site.LIST, bearer(Role.READ))).isEqualTo(200);
        }
    }

    @Test
    void aRevokedTokenLosesItsStreamAndOthersKeepTheirs() throws Exception {
        try (Site site = new Site(directory, Site.withTokens(Role.values()))) {
            ManagedChannel probe = site.open(site.endpoint().withToken("ingest"));
            Site.Call ingest = new Site.Call(probe, Site.INGEST);
            Site.Call reader = new Site.Call(
                    site.open(site.endpoint().withToken("read")),
                    "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo");
            assertThat(List.of(ingest.answer(), reader.answer())).allMatch(status -> status.isOk());

            site.reload(Site.withTokens(Role.READ));

            assertThat(ingest.ended).succeedsWithin(Duration.ofSeconds(30)).matches(status -> !status.isOk());
            assertThat(Site.ask(site.open(site.endpoint().withToken("ingest")), Site.INGEST)
                            .getCode())
                    .isEqualTo(Code.UNAUTHENTICATED);
            reader.call.halfClose();
            assertThat(reader.ended).succeedsWithin(Duration.ofSeconds(30)).matches(status -> status.isOk());
        }
    }

    @Test
    void turningTokensOnEndsTheStreamsThatHadNone() throws Exception {
        try (Site site = new Site(directory, SecuritySettings.NONE)) {
            Site.Call ingest = new Site.Call(site.open(site.endpoint()), Site.INGEST);
            assertThat(ingest.answer().isOk()).isTrue();
            site.reload(Site.withTokens(Role.READ));
            assertThat(ingest.ended).succeedsWithin(Duration.ofSeconds(30)).matches(status -> !status.isOk());
        }
    }

    @Test
    void onLoopbackAPageFromElsewhereIsRefused() throws Exception {
        SecuritySettings proxied =
                new SecuritySettings(Optional.empty(), Optional.empty(), List.of(), Map.of(), List.of("proxy.test"));
        try (Site site = new Site(directory, proxied)) {
            for (String header : List.of(
                    "Host: elsewhere.test",
                    "Host: 127.0.0.1.elsewhere.test",
                    "Origin: http://elsewhere.test",
                    "Origin: http://127.0.0.1:1",
                    "Origin: null",
                    "Sec-Fetch-Site: cross-site")) {
                assertThat(site.http("POST", Site.LIST, header)).as(header).isEqualTo(403);
                assertThat(site.http("GET", "/metrics", header)).as(header).isEqualTo(403);
            }
            assertThat(site.http("POST", Site.LIST, "Host: rebound.test:80", "Origin: http://rebound.test:80"))
                    .isEqualTo(403);
            for (String header : List.of(
                    "Host: localhost:8080",
                    "Host: [::1]:8080",
                    "Host: proxy.test",
                    "Origin: https://proxy.test",
                    "Origin: http://" + site.endpoint())) {
                assertThat(site.http("POST", Site.LIST, header)).as(header).isEqualTo(200);
            }
            assertThat(site.http("GET", "/", "Sec-Fetch-Site: cross-site")).isNotEqualTo(403);
        }
    }

    @Test
    void aTokenPastedIntoTheFileIsRefusedAndNotRepeated() {
        assertThatThrownBy(() -> Tokens.parse("# note\n\nread " + Tokens.generate()))
                .hasMessageStartingWith("line 3 ")
                .hasMessageNotContaining("stallwatch_");
    }

    private static Set<Role> rolesThatMayCall(String path) {
        if (path.equals(Site.INGEST)) {
            return Set.of(Role.INGEST);
        }
        boolean changes = CHANGES.contains(path.substring(path.lastIndexOf('/') + 1));
        return changes ? Set.of(Role.ADMIN) : Set.of(Role.READ, Role.ADMIN);
    }

    private static String bearer(Role role) {
        return "Authorization: Bearer " + role.word();
    }

    /** Asks the server itself, so that a new call cannot be left out. */
    private static Set<String> servedCalls(ManagedChannel channel) throws Exception {
        Set<String> paths = new TreeSet<>(Set.of("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"));
        var reflection = ServerReflectionGrpc.newBlockingV2Stub(channel).serverReflectionInfo();
        reflection.write(
                ServerReflectionRequest.newBuilder().setListServices("").build());
        for (var listed : reflection.read().getListServicesResponse().getServiceList()) {
            reflection.write(ServerReflectionRequest.newBuilder()
                    .setFileContainingSymbol(listed.getName())
                    .build());
            var file = FileDescriptorProto.parseFrom(
                    reflection.read().getFileDescriptorResponse().getFileDescriptorProto(0));
            file.getServiceList()
                    .forEach(service -> service.getMethodList()
                            .forEach(method -> paths.add(
                                    '/' + file.getPackage() + '.' + service.getName() + '/' + method.getName())));
        }
        return paths;
    }
}
