package io.stallwatch.aggregator.security;

import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.SecureRandom;
import java.security.interfaces.ECPrivateKey;
import java.security.spec.ECGenParameterSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.HexFormat;
import java.util.List;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.sec.SECObjectIdentifiers;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x9.ECNamedCurveTable;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.bc.BcX509ExtensionUtils;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.util.IPAddress;

/** A private CA, with P-256 keys. Certificates come out as PEM text. */
public final class Authority {
    private static final SecureRandom RANDOM = new SecureRandom();
    private static final int SERIAL_BITS = 127;
    private static final Duration OWN_LIFE = Duration.ofDays(20 * 365);

    /** A new certificate must also be valid on a host whose clock is behind. */
    private static final Duration BACKDATING = Duration.ofDays(1);

    private final X500Name name;
    private final PrivateKey key;

    public Authority(Identity identity) {
        this(
                X500Name.getInstance(
                        identity.chain().get(0).getSubjectX500Principal().getEncoded()),
                identity.key());
    }

    private Authority(X500Name name, PrivateKey key) {
        this.name = name;
        this.key = key;
    }

    public static PrivateKey newKey() {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(new ECGenParameterSpec("secp256r1"));
            return generator.generateKeyPair().getPrivate();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every Java runtime has P-256", e);
        }
    }

    /** Whether a server's certificate can list this: a host name or an IP address. */
    public static boolean canCertify(String host) {
        return IPAddress.isValid(host)
                || host.matches("(?=.{1,253}$)(?![\\d.]+$)\\p{Alnum}[\\p{Alnum}-]*(\\.[\\p{Alnum}-]+)*");
    }

    /** The certificate of a new CA. Its name is unique, so that a client with another's is told just that. */
    public static String selfSigned(PrivateKey key, Instant now) {
        X500Name name = commonName("Stallwatch CA " + HexFormat.of().toHexDigits(RANDOM.nextInt()));
        return new Authority(name, key)
                .sign(
                        name,
                        key,
                        now,
                        OWN_LIFE,
                        certificate -> certificate
                                .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
                                .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign)));
    }

    /** A certificate for a server that is reached by these host names and IP addresses. */
    public String server(List<String> hosts, PrivateKey subjectKey, Instant now, Duration life) {
        GeneralNames names = new GeneralNames(hosts.stream()
                .map(host ->
                        new GeneralName(IPAddress.isValid(host) ? GeneralName.iPAddress : GeneralName.dNSName, host))
                .toArray(GeneralName[]::new));
        return sign(
                commonName("Stallwatch aggregator"),
                subjectKey,
                now,
                life,
                certificate -> usedFor(certificate, KeyPurposeId.id_kp_serverAuth)
                        .addExtension(Extension.subjectAlternativeName, false, names));
    }

    public String client(String client, PrivateKey subjectKey, Instant now, Duration life) {
        return sign(
                commonName(client),
                subjectKey,
                now,
                life,
                certificate -> usedFor(certificate, KeyPurposeId.id_kp_clientAuth));
    }

    private interface Extensions {
        void addTo(X509v3CertificateBuilder certificate) throws IOException;
    }

    @SuppressWarnings("JavaUtilDate") // The library takes nothing else.
    private String sign(X500Name subject, PrivateKey subjectKey, Instant now, Duration life, Extensions extensions) {
        SubjectPublicKeyInfo publicKey = publicHalf(subjectKey);
        X509v3CertificateBuilder certificate = new X509v3CertificateBuilder(
                name,
                new BigInteger(SERIAL_BITS, RANDOM),
                Date.from(now.minus(BACKDATING)),
                Date.from(now.plus(life)),
                subject,
                publicKey);
        BcX509ExtensionUtils ids = new BcX509ExtensionUtils();
        try {
            certificate
                    .addExtension(Extension.subjectKeyIdentifier, false, ids.createSubjectKeyIdentifier(publicKey))
                    .addExtension(
                            Extension.authorityKeyIdentifier, false, ids.createAuthorityKeyIdentifier(publicHalf(key)));
            extensions.addTo(certificate);
            return Pem.block(
                    "CERTIFICATE",
                    certificate
                            .build(new JcaContentSignerBuilder("SHA256withECDSA").build(key))
                            .getEncoded());
        } catch (IOException | OperatorCreationException e) {
            throw new IllegalStateException("cannot sign a certificate", e);
        }
    }

    private static X509v3CertificateBuilder usedFor(X509v3CertificateBuilder certificate, KeyPurposeId purpose)
            throws IOException {
        return certificate
                .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
                .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
                .addExtension(Extension.extendedKeyUsage, false, new ExtendedKeyUsage(purpose));
    }

    /** A key file need not hold the public key, and a renewal has only the key file. */
    private static SubjectPublicKeyInfo publicHalf(PrivateKey key) {
        AlgorithmIdentifier algorithm =
                PrivateKeyInfo.getInstance(key.getEncoded()).getPrivateKeyAlgorithm();
        if (!(key instanceof ECPrivateKey secret)
                || !SECObjectIdentifiers.secp256r1.equals(algorithm.getParameters())) {
            throw new IllegalArgumentException("a key that is there already is not a P-256 key; move it away");
        }
        var point = ECNamedCurveTable.getByOID(SECObjectIdentifiers.secp256r1)
                .getG()
                .multiply(secret.getS());
        return new SubjectPublicKeyInfo(algorithm, point.getEncoded(false));
    }

    private static X500Name commonName(String name) {
        return new X500NameBuilder().addRDN(BCStyle.CN, name).build();
    }
}
