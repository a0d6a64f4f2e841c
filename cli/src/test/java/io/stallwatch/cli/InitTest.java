package io.stallwatch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InitTest {
    @TempDir
    private Path directory;

    @Test
    void whatItPrintsIsValidConfigurationAndHoldsNoSecret() throws IOException {
        Path folder = directory.resolve("it's #1");
        String printed = Outcome.of("init", "2001:db8::1", "--dir", folder, "--client", "cache-1")
                .out();

        assertThat(check("aggregator", paragraph(printed, "# 1.")).out()).contains("is a valid");
        assertThat(check("probe", paragraph(printed, "# 2.")).out()).contains("is a valid");
        String token =
                Files.readString(folder.resolve("credentials/probe.token")).strip();
        assertThat(printed + Files.readString(folder.resolve("tokens"))).doesNotContain(token);
        assertThat(contents(folder)).hasSize(10);
        for (Path file : contents(folder).keySet()) {
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                    .isEqualTo(file.getParent().endsWith("credentials") ? "rw-------" : "rw-r--r--");
        }
    }

    @Test
    void itOverwritesNothingAndRenewsADeletedCertificateWithTheSameKey() throws IOException {
        Path folder = directory.resolve("secrets");
        String printed = Outcome.of("init", "one.test", "--dir", folder).out();
        Map<Path, String> before = contents(folder);
        assertThat(Outcome.of("init", "two.test", "--dir", folder).out()).contains("none was changed");
        assertThat(contents(folder)).isEqualTo(before);

        Path certificate = folder.resolve("aggregator.crt");
        Files.delete(certificate);
        assertThat(Outcome.of("init", "two.test", "--dir", folder).status()).isZero();
        assertThat(Files.readString(certificate)).isNotEqualTo(before.remove(certificate));
        assertThat(contents(folder)).containsAllEntriesOf(before);
        assertThat(check("aggregator", paragraph(printed, "# 1.")).out()).contains("is a valid");
    }

    @Test
    void aNameWithAPortIsRefusedBeforeAnythingIsWritten() {
        assertThat(Outcome.of("init", "one.test:7390", "--dir", directory).err())
                .contains("no scheme or port");
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void offLoopbackTheAggregatorWantsBothTlsAndTokens() throws IOException {
        Outcome.of("init", "one.test", "--dir", directory);
        Map<String, String> lacks = Map.of(
                "", "without TLS and tokens",
                "tokens_file: tokens", "without TLS,",
                "tls: {cert_file: aggregator.crt, key_file: credentials/aggregator.key}", "without tokens");
        for (var lack : lacks.entrySet()) {
            Path file = Files.writeString(directory.resolve("a.yaml"), "listen: 192.0.2.1:7390\n" + lack.getKey());
            assertThat(Outcome.of("aggregator", "--config", file, "--data-dir", directory.resolve("data"))
                            .err())
                    .contains(lack.getValue(), "--insecure");
        }
    }

    @Test
    void aWrongKeyAndAWrongTokensFileAreNamedWithTheirLines() throws IOException {
        Outcome.of("init", "one.test", "--dir", directory);
        String text = """
                tokens_file: credentials/read.token
                tls:
                  cert_file: aggregator.crt
                  key_file: credentials/ca.key
                  client_ca_file: tokens
                """;
        assertThat(check("aggregator", text).err())
                .contains("line 1: tokens_file", "line 4: key_file: this is not the key", "holds no PEM certificate")
                .doesNotContain("stallwatch_");
    }

    private Outcome check(String service, String text) throws IOException {
        return Outcome.of("config", "check", Files.writeString(directory.resolve(service + ".yaml"), text));
    }

    private static String paragraph(String printed, String start) {
        return Stream.of(printed.split("\n\n"))
                .filter(part -> part.startsWith(start))
                .findFirst()
                .orElseThrow();
    }

    private static Map<Path, String> contents(Path folder) throws IOException {
        Map<Path, String> contents = new TreeMap<>();
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                contents.put(file, Files.readString(file));
            }
        }
        return contents;
    }
}
