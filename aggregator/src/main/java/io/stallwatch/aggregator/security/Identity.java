package io.stallwatch.aggregator.security;

import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.util.List;

/** A certificate, followed by any intermediates, and its private key. */
public record Identity(List<X509Certificate> chain, PrivateKey key) {
    /** Throws IllegalArgumentException if the two do not belong together. */
    public Identity {
        if (!fits(chain.get(0), key)) {
            throw new IllegalArgumentException("this is not the key of the certificate");
        }
    }

    /** Never the key. */
    @Override
    public String toString() {
        return chain.get(0).getSubjectX500Principal().getName();
    }

    private static boolean fits(X509Certificate certificate, PrivateKey key) {
        try {
            Signature signature = Signature.getInstance(
                    switch (key.getAlgorithm()) {
                        case "EC" -> "SHA256withECDSA";
                        case "RSA" -> "SHA256withRSA";
                        default -> key.getAlgorithm();
                    });
            signature.initSign(key);
            byte[] signed = signature.sign();
            signature.initVerify(certificate.getPublicKey());
            return signature.verify(signed);
        } catch (GeneralSecurityException e) {
            return false;
        }
    }
}
