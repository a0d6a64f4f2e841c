package io.stallwatch.aggregator.alert.delivery;

import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.Base64;
import java.util.Locale;

/**
 * Where notifications go. The URL is as secret as the secret: neither is ever shown.
 *
 * @param secret a webhook's signing secret or PagerDuty's routing key; otherwise empty
 */
public record Receiver(String name, Type type, URI url, String secret, Duration timeout) {
    public static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(10);
    public static final URI PAGERDUTY_URL = URI.create("https://events.pagerduty.com/v2/enqueue");

    private static final String SECRET_PREFIX = "whsec_";

    /** The protocols. */
    public enum Type {
        WEBHOOK,
        SLACK,
        PAGERDUTY,
        ALERTMANAGER;

        public String id() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** The receiver of {@code --webhook}. */
    public static Receiver webhook(URI url, String secret) {
        return new Receiver("webhook", Type.WEBHOOK, url, secret, DEFAULT_TIMEOUT);
    }

    /**
     * Reads a receiver's URL.
     *
     * @throws IllegalArgumentException with a message that does not quote it
     */
    public static URI parseUrl(String text) {
        try {
            URI url = new URI(text.strip());
            if (url.getHost() != null
                    && url.getPort() <= 65_535
                    && ("http".equalsIgnoreCase(url.getScheme()) || "https".equalsIgnoreCase(url.getScheme()))) {
                return url;
            }
        } catch (URISyntaxException e) {
            throw new IllegalArgumentException(
                    "the URL has a character that must be percent-encoded, at position " + (e.getIndex() + 1));
        }
        throw new IllegalArgumentException("expected a URL such as https://HOST/PATH");
    }

    /**
     * The key in a Standard Webhooks secret.
     *
     * @throws IllegalArgumentException with a message that does not quote it
     */
    public static byte[] signingKey(String secret) {
        String text = secret.strip();
        String encoded = text.startsWith(SECRET_PREFIX) ? text.substring(SECRET_PREFIX.length()) : text;
        String advice = "; make one with: echo whsec_$(openssl rand -base64 32)";
        byte[] key;
        try {
            key = Base64.getDecoder().decode(encoded.replaceAll("\\s", ""));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("the secret must be whsec_ followed by base64" + advice);
        }
        if (key.length == 0) {
            throw new IllegalArgumentException("the secret is empty" + advice);
        }
        return key;
    }

    @Override
    public String toString() {
        return name;
    }
}
