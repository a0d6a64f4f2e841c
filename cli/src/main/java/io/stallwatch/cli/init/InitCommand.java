package io.stallwatch.cli.init;

import io.stallwatch.aggregator.security.Authority;
import io.stallwatch.aggregator.security.Identity;
import io.stallwatch.aggregator.security.Pem;
import io.stallwatch.aggregator.security.Role;
import io.stallwatch.aggregator.security.Tokens;
import io.stallwatch.cli.process.CommandFailure;
import io.stallwatch.client.Endpoint;
import io.stallwatch.vocabulary.UserText;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        description = "Makes only the files that are missing, and overwrites nothing. To renew a certificate, or change"
                + " its names, delete it and run this again.")
final class InitCommand implements Runnable {
    /** The longest life that Apple's systems accept in a server's certificate. */
    private static final Duration LIFE = Duration.ofDays(824);

    private static final Pattern CLIENT = Pattern.compile("(?!(ca|aggregator)$)\\w[\\w.-]{0,63}");

    @Parameters(
            paramLabel = "NAME",
            arity = "1..100",
            description = "The host names and IP addresses by which the aggregator is reached. Probes are told the"
                    + " first. The loopback names are added.")
    private List<String> names;

    @Option(
            names = "--dir",
            paramLabel = "DIR",
            description = "Where the files go. Default: /etc/stallwatch if the aggregator's service is installed, or"
                    + " else stallwatch-secrets.")
    private @Nullable Path directory;

    @Option(names = "--port", paramLabel = "PORT", description = "The aggregator's port. Default: 7390.")
    private int port = Endpoint.DEFAULT_PORT;

    @Option(names = "--client", paramLabel = "NAME", description = "Also make a client certificate. May be repeated.")
    private List<String> clients = List.of();

    @Spec
    private CommandSpec command;

    @Override
    public void run() {
        boolean fromCheckout = System.getenv("STALLWATCH_CLASSPATH") != null;
        Folder folder = new Folder(root(fromCheckout).toAbsolutePath().normalize());
        PrintWriter out = command.commandLine().getOut();
        try {
            List<String> hosts = hosts();
            Endpoint address = Endpoint.parse(bracketed(hosts.get(0)) + ':' + port);
            if (!clients.stream().allMatch(CLIENT.asMatchPredicate())) {
                throw CommandFailure.badInput(
                        "--client: use up to 64 letters, digits, dots and dashes, and neither ca nor aggregator");
            }
            make(folder, hosts);
            out.print(new Instructions(folder, address, fromCheckout ? "./stallwatch" : "stallwatch").text(clients));
            out.flush();
        } catch (IllegalArgumentException e) {
            throw CommandFailure.badInput(String.valueOf(e.getMessage()), e);
        }
    }

    private Path root(boolean fromCheckout) {
        if (directory != null) {
            return directory;
        }
        boolean installed = !fromCheckout && Files.exists(Instructions.SERVICE_FOLDER.resolve("aggregator.yaml"));
        return installed ? Instructions.SERVICE_FOLDER : Path.of("stallwatch-secrets");
    }

    private List<String> hosts() {
        for (String name : names) {
            if (!Authority.canCertify(name)) {
                throw CommandFailure.badInput('"' + UserText.printable(name)
                        + "\" is neither a host name nor an IP address; give it with no scheme or port");
            }
        }
        return Stream.concat(names.stream(), Stream.of("localhost", "127.0.0.1", "::1"))
                .map(name -> name.toLowerCase(Locale.ROOT))
                .distinct()
                .toList();
    }

    private void make(Folder folder, List<String> hosts) {
        Instant now = Instant.now();
        if (!folder.has(folder.shared("ca.crt"))) {
            if (folder.has(folder.shared("aggregator.crt"))) {
                throw CommandFailure.badInput(folder.shared("aggregator.crt") + " is there without its ca.crt; restore"
                        + " that, or move the certificate away to start anew");
            }
            PrivateKey key = key(folder, "ca");
            folder.keepOrMake(folder.shared("ca.crt"), () -> Authority.selfSigned(key, now));
        }
        certify(folder, "aggregator", (authority, key) -> authority.server(hosts, key, now, LIFE));
        clients.forEach(name -> certify(folder, name, (authority, key) -> authority.client(name, key, now, LIFE)));
        folder.keepOrMake(
                folder.shared("tokens"),
                () -> "# ROLE sha256:DIGEST NOTE. To revoke a token, delete its line and reload the aggregator.\n"
                        + token(folder, Role.INGEST, "probe.token")
                        + token(folder, Role.READ, "read.token")
                        + token(folder, Role.ADMIN, "admin.token"));
    }

    private static void certify(Folder folder, String name, BiFunction<Authority, PrivateKey, String> sign) {
        folder.keepOrMake(folder.shared(name + ".crt"), () -> sign.apply(authority(folder), key(folder, name)));
    }

    private static Authority authority(Folder folder) {
        try {
            return new Authority(new Identity(
                    Pem.certificates(folder.read(folder.shared("ca.crt"))),
                    Pem.key(folder.read(folder.secret("ca.key")))));
        } catch (IllegalArgumentException e) {
            throw CommandFailure.badInput(
                    "cannot sign with ca.crt and credentials/ca.key in " + folder.root() + ": " + e.getMessage(), e);
        }
    }

    private static PrivateKey key(Folder folder, String name) {
        Path file = folder.secret(name + ".key");
        try {
            return Pem.key(folder.keepOrMake(file, () -> Pem.of(Authority.newKey())));
        } catch (IllegalArgumentException e) {
            throw CommandFailure.badInput(file + " " + e.getMessage(), e);
        }
    }

    private static String token(Folder folder, Role role, String name) {
        String token = folder.keepOrMake(folder.secret(name), () -> Tokens.generate() + '\n');
        return Tokens.line(role, token.strip(), name);
    }

    private static String bracketed(String host) {
        return host.contains(":") ? '[' + host + ']' : host;
    }
}
