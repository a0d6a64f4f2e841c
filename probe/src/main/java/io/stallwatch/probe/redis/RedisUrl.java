package io.stallwatch.probe.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * How to reach a server and be let in.
 *
 * @param host a name, an IP address, or the path of a Unix socket
 * @param port 0 for a Unix socket
 * @param tls null for plain text
 */
public record RedisUrl(
        String host,
        int port,
        Credentials credentials,
        @Nullable RedisTls tls) {
    private static final int DEFAULT_PORT = 6379;
    private static final int MAX_LENGTH = 4096;
    private static final String FORMS = "redis://HOST:PORT, rediss://HOST:PORT or unix:///PATH";
    private static final Pattern SCHEME = Pattern.compile("([A-Za-z+]+)://(.*)", Pattern.DOTALL);
    private static final Pattern ADDRESS =
            Pattern.compile("(?:\\[([\\p{XDigit}:.]+(?:%\\w+)?)]|([\\w.-]{1,253}))(?::(\\d{1,5}))?(?:/\\d*)?");
    private static final Pattern ESCAPE = Pattern.compile("%(\\p{XDigit}{2})");

    /**
     * Reads {@code redis[s]://[[user]:password@]host[:port][/db]}, {@code unix:///path}, or either without its scheme.
     *
     * @throws IllegalArgumentException with a message for people that never quotes the URL, which may hold a password
     */
    public static RedisUrl parse(String url) {
        if (url.length() > MAX_LENGTH) {
            throw new IllegalArgumentException("a server's URL may have at most " + MAX_LENGTH + " characters");
        }
        Matcher withScheme = SCHEME.matcher(url.strip());
        String rest = withScheme.matches() ? withScheme.group(2) : url.strip();
        String scheme = withScheme.matches()
                ? withScheme.group(1).toLowerCase(Locale.ROOT)
                : rest.startsWith("/") ? "unix" : "redis";
        // The last @, because people paste passwords without escaping them.
        int at = rest.startsWith("/") ? -1 : rest.lastIndexOf('@');
        Credentials credentials = at < 0 ? Credentials.NONE : credentials(rest.substring(0, at));
        String address = rest.substring(at + 1);
        return switch (scheme) {
            case "redis", "valkey" -> tcp(address, credentials, null);
            case "rediss", "valkeys" -> tcp(address, credentials, RedisTls.SYSTEM);
            case "unix", "redis+unix" -> socket(address, credentials);
            default -> throw new IllegalArgumentException("unknown scheme \"" + scheme + "\"; expected " + FORMS);
        };
    }

    public boolean isSocket() {
        return port == 0;
    }

    public RedisUrl withCredentials(Credentials other) {
        return new RedisUrl(host, port, other, tls);
    }

    public RedisUrl withTls(@Nullable RedisTls other) {
        return new RedisUrl(host, port, credentials, other);
    }

    /** The address alone: {@code host:port} or the socket's path. */
    @Override
    public String toString() {
        return isSocket() ? host : (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    }

    private static RedisUrl tcp(String address, Credentials credentials, @Nullable RedisTls tls) {
        Matcher parts = ADDRESS.matcher(address);
        if (!parts.matches()) {
            throw new IllegalArgumentException("expected " + FORMS + ", with an IPv6 address in brackets");
        }
        int port = parts.group(3) == null ? DEFAULT_PORT : Integer.parseInt(parts.group(3));
        if (port < 1 || port > 65_535) {
            throw new IllegalArgumentException("the port must be between 1 and 65535");
        }
        return new RedisUrl(parts.group(1) == null ? parts.group(2) : parts.group(1), port, credentials, tls);
    }

    private static RedisUrl socket(String path, Credentials credentials) {
        if (!path.startsWith("/") || path.indexOf('\0') >= 0) {
            throw new IllegalArgumentException("a socket's path is absolute, as in unix:///run/redis/redis.sock");
        }
        return new RedisUrl(path, 0, credentials, null);
    }

    /** As for redis-cli, text with no colon is a password. */
    private static Credentials credentials(String text) {
        int colon = text.indexOf(':');
        return new Credentials(decode(text.substring(0, Math.max(0, colon))), decode(text.substring(colon + 1)));
    }

    /** Decodes %XX, and leaves any other percent sign as it is. */
    private static String decode(String text) {
        String bytes = ESCAPE.matcher(new String(text.getBytes(UTF_8), ISO_8859_1))
                .replaceAll(
                        escape -> Matcher.quoteReplacement(Character.toString(Integer.parseInt(escape.group(1), 16))));
        return new String(bytes.getBytes(ISO_8859_1), UTF_8);
    }
}
