package io.stallwatch.aggregator.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The tokens file. It holds only digests, so it is no secret, and a service can read it again at any time. */
public final class Tokens {
    private static final int MAX_TOKENS = 20_000;
    private static final int TOKEN_BYTES = 32;
    private static final SecureRandom RANDOM = new SecureRandom();
    private static final Pattern LINE =
            Pattern.compile("(ingest|read|admin)\\s+sha256:(\\p{XDigit}{64})(?:\\s.*)?", Pattern.CASE_INSENSITIVE);

    private final List<Entry> entries;

    private static final class Entry {
        final Role role;
        final byte[] digest;

        Entry(Role role, byte[] digest) {
            this.role = role;
            this.digest = digest;
        }
    }

    private Tokens(List<Entry> entries) {
        this.entries = entries;
    }

    /**
     * Reads lines of {@code ROLE sha256:DIGEST NOTE}.
     *
     * @throws IllegalArgumentException with a message that never quotes the line, which may be a token
     */
    public static Tokens parse(String text) {
        List<Entry> entries = new ArrayList<>();
        List<String> lines = text.lines().map(String::strip).toList();
        for (int i = 0; i < lines.size(); i++) {
            if (lines.get(i).isEmpty() || lines.get(i).startsWith("#")) {
                continue;
            }
            Matcher line = LINE.matcher(lines.get(i));
            if (!line.matches()) {
                throw new IllegalArgumentException("line " + (i + 1) + " should be ingest, read or admin, then sha256:"
                        + " and the 64 hex digits of a token's digest");
            }
            entries.add(new Entry(
                    Role.valueOf(line.group(1).toUpperCase(Locale.ROOT)),
                    HexFormat.of().parseHex(line.group(2))));
        }
        if (entries.size() > MAX_TOKENS) {
            throw new IllegalArgumentException("there are more than the limit of " + MAX_TOKENS + " tokens");
        }
        return new Tokens(entries);
    }

    /** A new token. Its prefix tells it from its digest, to people and to scanners for leaked secrets. */
    public static String generate() {
        byte[] random = new byte[TOKEN_BYTES];
        RANDOM.nextBytes(random);
        return "stallwatch_" + HexFormat.of().formatHex(random);
    }

    /** The line of the file that gives {@code token} a role. */
    public static String line(Role role, String token, String note) {
        return role.word() + " sha256:" + digest(token) + ' ' + note + '\n';
    }

    static String digest(String token) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(token.getBytes(UTF_8)));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java runtime has SHA-256", e);
        }
    }

    /** Compares with every entry in full, so the time taken says nothing of how near a guess came. */
    Set<Role> rolesOf(String digest) {
        byte[] offered = HexFormat.of().parseHex(digest);
        Set<Role> roles = EnumSet.noneOf(Role.class);
        for (Entry entry : entries) {
            if (MessageDigest.isEqual(entry.digest, offered)) {
                roles.add(entry.role);
            }
        }
        return roles;
    }
}
