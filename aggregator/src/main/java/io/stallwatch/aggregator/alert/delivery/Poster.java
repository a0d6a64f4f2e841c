package io.stallwatch.aggregator.alert.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stallwatch.storage.v1.StoredNotification;
import io.stallwatch.v1.DeliveryState;
import io.stallwatch.vocabulary.UserText;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.nio.channels.UnresolvedAddressException;
import java.security.GeneralSecurityException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Base64;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** Makes single attempts over HTTP. Redirects are not followed: they would carry a notification to anyone. */
final class Poster {
    private static final Set<Integer> RETRIED_CLIENT_ERRORS = Set.of(408, 425, 429);
    private static final Duration LONGEST_RETRY_AFTER = Duration.ofHours(1);
    private static final String ALERTMANAGER_PATH = "/api/v2/alerts";
    private static final int ANSWER_LENGTH = 200;

    private final Clock clock;
    private volatile Links links = new Links("/");
    private @Nullable HttpClient client;

    Poster(Clock clock) {
        this.clock = clock;
    }

    void linkTo(Links dashboard) {
        links = dashboard;
    }

    /** Completes normally, within the receiver's timeout and a second. */
    CompletableFuture<Answer> post(Receiver receiver, StoredNotification notification) {
        Instant now = clock.instant();
        String id = notification.getDelivery().getId();
        String body = Payloads.of(receiver, notification, links, now);
        HttpRequest.Builder request = HttpRequest.newBuilder(target(receiver))
                .timeout(receiver.timeout())
                .header("content-type", "application/json")
                .header("user-agent", "Stallwatch")
                .POST(HttpRequest.BodyPublishers.ofString(body));
        if (receiver.url().getUserInfo() != null) {
            byte[] credentials = receiver.url().getUserInfo().getBytes(UTF_8);
            request.header("authorization", "Basic " + Base64.getEncoder().encodeToString(credentials));
        }
        if (receiver.type() == Receiver.Type.WEBHOOK) {
            request.header("webhook-id", id).header("webhook-timestamp", Long.toString(now.getEpochSecond()));
            if (!receiver.secret().isEmpty()) {
                request.header("webhook-signature", sign(receiver, id + '.' + now.getEpochSecond() + '.' + body));
            }
        }
        return client().sendAsync(request.build(), unused -> new Reply())
                .handle((response, problem) -> problem == null ? read(receiver, response) : explain(receiver, problem));
    }

    /** Made on first use: loading the trust store takes a noticeable part of start-up. */
    private synchronized HttpClient client() {
        if (client == null) {
            client = HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .followRedirects(HttpClient.Redirect.NEVER)
                    .build();
        }
        return client;
    }

    private static URI target(Receiver receiver) {
        URI url = receiver.url();
        if (receiver.type() != Receiver.Type.ALERTMANAGER || url.getRawPath().endsWith(ALERTMANAGER_PATH)) {
            return url;
        }
        return URI.create(url.getScheme() + "://" + url.getRawAuthority()
                + url.getRawPath().replaceFirst("/$", "") + ALERTMANAGER_PATH
                + (url.getRawQuery() == null ? "" : '?' + url.getRawQuery()));
    }

    private static String sign(Receiver receiver, String content) {
        try {
            Mac mac = Mac.getInstance("HmacSHA256");
            mac.init(new SecretKeySpec(Receiver.signingKey(receiver.secret()), "HmacSHA256"));
            return "v1," + Base64.getEncoder().encodeToString(mac.doFinal(content.getBytes(UTF_8)));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every JVM has HMAC-SHA256", e);
        }
    }

    private Answer read(Receiver receiver, HttpResponse<String> response) {
        int status = response.statusCode();
        if (status / 100 == 3) {
            return Answer.permanentFailure("HTTP " + status + ": redirects are not followed; configure the final URL");
        }
        String body = scrubbed(receiver, response.body());
        String text = "HTTP " + status + (body.isEmpty() ? "" : ": " + body);
        if (status / 100 == 2) {
            return new Answer(DeliveryState.DELIVERY_STATE_DELIVERED, text, Duration.ZERO);
        } else if (status / 100 == 4 && !RETRIED_CLIENT_ERRORS.contains(status)) {
            return Answer.permanentFailure(text);
        }
        Duration asked =
                response.headers().firstValue("retry-after").map(this::delay).orElse(Duration.ZERO);
        return new Answer(
                DeliveryState.DELIVERY_STATE_PENDING,
                text,
                asked.compareTo(LONGEST_RETRY_AFTER) > 0 ? LONGEST_RETRY_AFTER : asked);
    }

    private Duration delay(String retryAfter) {
        if (retryAfter.matches("\\d{1,18}")) {
            return Duration.ofSeconds(Long.parseLong(retryAfter));
        }
        try {
            return Duration.between(
                    clock.instant(), ZonedDateTime.parse(retryAfter, DateTimeFormatter.RFC_1123_DATE_TIME));
        } catch (DateTimeParseException e) {
            return Duration.ZERO;
        }
    }

    /** Exceptions' own messages may hold the host, so only their types are used. */
    private static Answer explain(Receiver receiver, Throwable problem) {
        String text = "the connection broke before an answer came";
        for (Throwable cause : Stream.iterate(problem, Objects::nonNull, Throwable::getCause)
                .limit(8)
                .toList()) {
            if (cause instanceof HttpTimeoutException) {
                return Answer.transientFailure(
                        "no answer within " + receiver.timeout().toSeconds() + " s");
            } else if (cause instanceof SSLException) {
                text = "TLS failed; check that the URL's scheme is right and that Java trusts the certificate";
            } else if (cause instanceof UnresolvedAddressException) {
                text = "the host's name does not resolve";
            } else if (cause instanceof ConnectException) {
                text = "cannot connect";
            }
        }
        return Answer.transientFailure(text);
    }

    /** Error pages like to repeat the request. */
    private static String scrubbed(Receiver receiver, String body) {
        URI url = receiver.url();
        String text = body;
        String secrets = Stream.of(url.getRawAuthority(), url.getRawPath(), url.getPath(), url.getRawQuery())
                .filter(Objects::nonNull)
                .reduce(receiver.secret(), (all, part) -> all + '/' + part);
        for (String word : secrets.split("[/&=:@]", -1)) {
            text = word.length() < 4 ? text : text.replace(word, "***");
        }
        return UserText.printable(Wording.cut(text.replaceAll("\\s+", " ").strip(), ANSWER_LENGTH));
    }
}
