package io.stallwatch.aggregator.security;

import io.vertx.core.http.HttpServerRequest;
import java.security.cert.X509Certificate;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.naming.InvalidNameException;
import javax.naming.ldap.LdapName;
import javax.net.ssl.SSLPeerUnverifiedException;

/**
 * What a request shows of who sent it.
 *
 * @param clientName the common name of a client certificate that the handshake verified
 */
record Caller(Optional<String> tokenDigest, Optional<String> clientName) {
    private static final Pattern BEARER = Pattern.compile("Bearer +(\\S+) *", Pattern.CASE_INSENSITIVE);

    static Caller of(HttpServerRequest request) {
        return new Caller(
                Optional.ofNullable(request.getHeader("authorization"))
                        .map(BEARER::matcher)
                        .filter(Matcher::matches)
                        .map(bearer -> Tokens.digest(bearer.group(1))),
                clientName(request));
    }

    Set<Role> roles(SecuritySettings settings) {
        Set<Role> roles = EnumSet.noneOf(Role.class);
        settings.tokens().ifPresent(tokens -> tokenDigest.map(tokens::rolesOf).ifPresent(roles::addAll));
        clientName.ifPresent(name -> settings.clients().forEach((role, names) -> {
            if (names.contains(name) || names.contains(SecuritySettings.ANY_CLIENT)) {
                roles.add(role);
            }
        }));
        return roles;
    }

    private static Optional<String> clientName(HttpServerRequest request) {
        if (!request.isSSL()) {
            return Optional.empty();
        }
        try {
            X509Certificate certificate = (X509Certificate) request.sslSession().getPeerCertificates()[0];
            return Optional.of(
                    new LdapName(certificate.getSubjectX500Principal().getName())
                            .getRdns().stream()
                                    .filter(part -> part.getType().equalsIgnoreCase("CN"))
                                    .map(part -> part.getValue().toString())
                                    .reduce("", (wider, narrower) -> narrower));
        } catch (SSLPeerUnverifiedException | InvalidNameException e) {
            return Optional.empty();
        }
    }
}
