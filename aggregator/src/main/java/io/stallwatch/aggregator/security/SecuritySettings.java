package io.stallwatch.aggregator.security;

import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * How the port is protected.
 *
 * @param identity turns TLS on
 * @param clientAuthorities the CAs whose client certificates are accepted
 * @param clients for each role, the common names of the certificates that have it, or {@link #ANY_CLIENT}
 * @param allowedHosts names by which browsers reach the port through a proxy, in lower case
 */
public record SecuritySettings(
        Optional<Identity> identity,
        Optional<Tokens> tokens,
        List<X509Certificate> clientAuthorities,
        Map<Role, List<String>> clients,
        List<String> allowedHosts) {
    public static final String ANY_CLIENT = "*";

    /** Plain text, and every caller may do everything. */
    public static final SecuritySettings NONE =
            new SecuritySettings(Optional.empty(), Optional.empty(), List.of(), Map.of(), List.of());

    public boolean encrypts() {
        return identity.isPresent();
    }

    public boolean authenticates() {
        return tokens.isPresent() || !clientAuthorities.isEmpty();
    }
}
