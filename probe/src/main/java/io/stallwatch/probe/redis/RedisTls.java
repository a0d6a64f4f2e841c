package io.stallwatch.probe.redis;

import io.grpc.util.CertificateUtils;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/**
 * TLS towards a server. The PEM files are read for each connection, so that renewed ones need no restart.
 *
 * @param authority the CA to trust, or null for the system's
 * @param certificate a client certificate, or null
 * @param key that certificate's private key, in PKCS #8
 * @param checkName whether the server's certificate must name the host that was dialled
 */
public record RedisTls(
        @Nullable Path authority,
        @Nullable Path certificate,
        @Nullable Path key,
        boolean checkName) {
    public static final RedisTls SYSTEM = new RedisTls(null, null, null, true);

    private static final char[] NO_PASSWORD = {};

    Socket secure(Socket plain, String host, int port) throws IOException {
        SSLContext context;
        try {
            context = SSLContext.getInstance("TLS");
            context.init(keyManagers(), trustManagers(), null);
        } catch (GeneralSecurityException | IOException e) {
            throw new RefusedException("cannot use the TLS files (" + e.getMessage()
                    + "); they must be readable PEM, with the key in PKCS #8");
        }
        SSLSocket secure = (SSLSocket) context.getSocketFactory().createSocket(plain, host, port, true);
        if (checkName) {
            SSLParameters parameters = secure.getSSLParameters();
            parameters.setEndpointIdentificationAlgorithm("HTTPS");
            secure.setSSLParameters(parameters);
        }
        secure.startHandshake();
        return secure;
    }

    private KeyManager @Nullable [] keyManagers() throws GeneralSecurityException, IOException {
        if (certificate == null || key == null) {
            return null;
        }
        KeyStore store = emptyStore();
        try (InputStream pem = Files.newInputStream(key)) {
            store.setKeyEntry("client", CertificateUtils.getPrivateKey(pem), NO_PASSWORD, certificates(certificate));
        }
        KeyManagerFactory factory = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        factory.init(store, NO_PASSWORD);
        return factory.getKeyManagers();
    }

    private TrustManager @Nullable [] trustManagers() throws GeneralSecurityException, IOException {
        if (authority == null) {
            return null;
        }
        KeyStore store = emptyStore();
        for (X509Certificate trusted : certificates(authority)) {
            store.setCertificateEntry("ca-" + store.size(), trusted);
        }
        TrustManagerFactory factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        factory.init(store);
        return factory.getTrustManagers();
    }

    private static X509Certificate[] certificates(Path file) throws GeneralSecurityException, IOException {
        try (InputStream pem = Files.newInputStream(file)) {
            return CertificateUtils.getX509Certificates(pem);
        }
    }

    private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
        KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
        store.load(null, null);
        return store;
    }
}
