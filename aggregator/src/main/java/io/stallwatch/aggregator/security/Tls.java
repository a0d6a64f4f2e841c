package io.stallwatch.aggregator.security;

import io.stallwatch.aggregator.work.Notice;
import io.stallwatch.vocabulary.UserText;
import io.vertx.core.http.ClientAuth;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.KeyCertOptions;
import io.vertx.core.net.TrustOptions;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.logging.Level;
import java.util.logging.Logger;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLException;
import javax.net.ssl.TrustManagerFactory;

/** The port's side of TLS. */
public final class Tls {
    private static final Logger LOG = Logger.getLogger(Tls.class.getName());
    private static final Duration EXPIRY_WARNING = Duration.ofDays(30);

    private final Notice plainText = new Notice(LOG);
    private final Notice handshakes = new Notice(LOG);
    private final Notice expiry = new Notice(LOG);
    private volatile SecuritySettings settings;

    public Tls(SecuritySettings settings) {
        this.settings = settings;
    }

    /** Turns TLS on in {@code options}, if the settings have a certificate. */
    public HttpServerOptions configure(HttpServerOptions options) {
        checkExpiry();
        return configure(options, settings);
    }

    /**
     * New connections get the new certificate; open ones go on.
     *
     * @throws IllegalArgumentException if this would turn TLS on or off
     */
    public void reload(HttpServer server, SecuritySettings changed) {
        if (changed.encrypts() != settings.encrypts()) {
            throw new IllegalArgumentException("turning TLS on or off takes a restart");
        }
        if (changed.encrypts()) {
            server.updateSSLOptions(configure(new HttpServerOptions(), changed).getSslOptions(), true)
                    .await();
        }
        settings = changed;
        checkExpiry();
    }

    /** Warns if the certificate has expired, or soon will. */
    public void checkExpiry() {
        settings.identity().ifPresent(identity -> {
            Instant end = identity.chain().get(0).getNotAfter().toInstant();
            Instant now = Instant.now();
            if (end.isBefore(now.plus(EXPIRY_WARNING))) {
                expiry.warn("The TLS certificate " + (end.isBefore(now) ? "expired" : "expires") + " at " + end
                        + "; renew it and reload");
            }
        });
    }

    /** Takes what went wrong before a connection was set up. */
    public void onFailure(Throwable problem) {
        LOG.log(Level.FINE, "A connection failed", problem);
        for (Throwable cause = problem; cause != null; cause = cause.getCause()) {
            if (cause instanceof SSLException) {
                report(String.valueOf(cause.getMessage()));
                return;
            }
        }
    }

    private void report(String reason) {
        // That message goes on with the bytes that were sent, which may hold a token.
        if (reason.contains("not an SSL/TLS record")) {
            plainText.warn("A client spoke plain text to this TLS port; give it the CA, as ca_file or --ca-file");
        } else if (reason.contains("Received fatal alert")) {
            handshakes.warn("A client turned down this aggregator's certificate: it trusts another CA, used a name"
                    + " that the certificate lacks, or found it expired; its own message says which");
        } else {
            handshakes.warn("A TLS handshake failed: " + UserText.printable(reason));
        }
    }

    private static HttpServerOptions configure(HttpServerOptions options, SecuritySettings settings) {
        if (settings.identity().isEmpty()) {
            return options;
        }
        Identity identity = settings.identity().get();
        try {
            KeyStore own = emptyStore();
            char[] noPassword = {};
            own.setKeyEntry("own", identity.key(), noPassword, identity.chain().toArray(X509Certificate[]::new));
            KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            keys.init(own, noPassword);
            options.setSsl(true).setUseAlpn(true).setKeyCertOptions(KeyCertOptions.wrap(keys));
            if (!settings.clientAuthorities().isEmpty()) {
                KeyStore trusted = emptyStore();
                for (X509Certificate authority : settings.clientAuthorities()) {
                    trusted.setCertificateEntry("ca-" + trusted.size(), authority);
                }
                TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
                trust.init(trusted);
                // Requested, not required: health checks and callers with tokens have none.
                options.setClientAuth(ClientAuth.REQUEST).setTrustOptions(TrustOptions.wrap(trust));
            }
            return options;
        } catch (GeneralSecurityException | IOException e) {
            throw new IllegalArgumentException("the TLS certificate cannot be used: " + e.getMessage(), e);
        }
    }

    private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        return store;
    }
}
