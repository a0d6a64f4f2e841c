package io.stallwatch.cli.init;

import io.stallwatch.client.Endpoint;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/** What to do with the files. All prose is a comment and nothing is indented, so any part can be pasted as it is. */
record Instructions(Folder folder, Endpoint address, String program) {
    static final Path SERVICE_FOLDER = Path.of("/etc/stallwatch");

    String text(List<String> clients) {
        return String.join("\n", summary(), aggregator(clients), probes(), queries());
    }

    private boolean forService() {
        return folder.root().equals(SERVICE_FOLDER);
    }

    private String summary() {
        if (folder.made().isEmpty()) {
            return "# All the files are in " + folder.root() + " already, and none was changed.\n"
                    + "# For a certificate with other names or a new term, delete it and run this again.\n";
        }
        return folder.made().stream()
                .map(file -> "#   " + folder.root().relativize(file) + '\n')
                .collect(Collectors.joining("", "# Made in " + folder.root() + ":\n", ""));
    }

    private String aggregator(List<String> clients) {
        String clientKeys = clients.isEmpty()
                ? ""
                : "  client_ca_file: " + yaml(folder.shared("ca.crt")) + "    # Its clients may ingest.\n";
        return """
                # 1. Put this in %s:
                listen: 0.0.0.0:%d
                tokens_file: %s
                tls:
                  cert_file: %s
                  key_file: %s
                %s
                # Then:
                %s
                """.formatted(
                forService() ? "/etc/stallwatch/aggregator.yaml, in place of its listen line" : "aggregator.yaml",
                address.port(),
                yaml(folder.shared("tokens")),
                yaml(folder.shared("aggregator.crt")),
                secret("aggregator.key"),
                clientKeys,
                forService()
                        ? "sudo systemctl restart stallwatch-aggregator"
                        : program + " aggregator --config aggregator.yaml --data-dir data");
    }

    private String probes() {
        return """
                # 2. Copy ca.crt and credentials/probe.token, with their modes, to the same paths on each probe's host.
                # Put this in %s:
                aggregator:
                  address: %s
                  ca_file: %s
                  token_file: %s

                # Then:
                %s
                """.formatted(
                        forService() ? "/etc/stallwatch/probe.yaml, in place of its aggregator section" : "probe.yaml",
                        address.host().contains(":") ? "'" + address + "'" : address,
                        yaml(folder.shared("ca.crt")),
                        secret("probe.token"),
                        forService()
                                ? "sudo systemctl restart stallwatch-probe"
                                : program + " probe --config probe.yaml --data-dir probe-data");
    }

    private String queries() {
        String token = shell(folder.secret("read.token"));
        return """
                # 3. Query with read.token, which the dashboard at https://%s/ asks for too.
                # Silences, backups and other changes take admin.token.
                export STALLWATCH_AGGREGATOR=%s STALLWATCH_CA_FILE=%s
                export %s
                %s instances
                """.formatted(
                address,
                shell(address),
                shell(folder.shared("ca.crt")),
                forService() ? "STALLWATCH_TOKEN=\"$(sudo cat " + token + ")\"" : "STALLWATCH_TOKEN_FILE=" + token,
                program);
    }

    /** The services run as dynamic users, who can read a secret only as a systemd credential. */
    private String secret(String name) {
        return forService() ? "${CREDENTIALS_DIRECTORY}/" + name : yaml(folder.secret(name));
    }

    private static String yaml(Path path) {
        return quoted(path.toString(), "''");
    }

    private static String shell(Object word) {
        return quoted(word.toString(), "'\\''");
    }

    private static String quoted(String text, String escapedQuote) {
        return text.matches("[\\w/.:-]*[\\w/]") ? text : "'" + text.replace("'", escapedQuote) + "'";
    }
}
