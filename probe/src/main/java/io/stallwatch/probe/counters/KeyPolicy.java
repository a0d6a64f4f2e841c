package io.stallwatch.probe.counters;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** What becomes of a key before it leaves the host. */
public enum KeyPolicy {
    KEEP,
    /** Equal keys stay recognisable as equal. Someone who can guess a key can confirm the guess. */
    HASH,
    DROP;

    private static final int HASH_BYTES = 8;

    String apply(String key) {
        if (this == KEEP || key.isEmpty()) {
            return key;
        } else if (this == DROP) {
            return "";
        }
        try {
            byte[] digest = MessageDigest.getInstance("SHA-256").digest(key.getBytes(UTF_8));
            return "sha256-" + HexFormat.of().formatHex(digest, 0, HASH_BYTES);
        } catch (NoSuchAlgorithmException e) {
            throw new AssertionError("every JVM has SHA-256", e);
        }
    }
}
