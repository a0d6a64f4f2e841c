package io.stallwatch.aggregator.alert.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.Timestamp;
import io.stallwatch.aggregator.alert.rule.Labels;
import io.stallwatch.storage.v1.StoredNotification;
import io.stallwatch.v1.Alert;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Timestamps;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** The body of a notification, in each receiver's protocol. */
final class Payloads {
    /** Alertmanager ends an alert at this distance unless it is sent again, which happens every minute. */
    private static final Duration ALERTMANAGER_LEASE = Duration.ofMinutes(5);

    /** Slack splits or cuts a longer message. */
    private static final int SLACK_TEXT_LENGTH = 4_000;

    private static final int PAGERDUTY_SUMMARY_BYTES = 1_024;

    private Payloads() {}

    static String of(Receiver receiver, StoredNotification notification, Links links, Instant now) {
        Wording wording = new Wording(notification);
        return switch (receiver.type()) {
            case WEBHOOK -> webhook(receiver, wording, links).encode();
            case SLACK -> slack(wording, links).encode();
            case PAGERDUTY -> pagerDuty(receiver, wording, links).encode();
            case ALERTMANAGER -> alertmanager(notification, links, now).encode();
        };
    }

    private static JsonObject webhook(Receiver receiver, Wording wording, Links links) {
        JsonArray alerts = new JsonArray();
        for (Alert alert : wording.notification().getAlertsList()) {
            alerts.add(common(alert, links)
                    .put("status", alert.hasEndTime() ? "resolved" : "firing")
                    .put("endsAt", alert.hasEndTime() ? time(alert.getEndTime()) : "0001-01-01T00:00:00Z")
                    .put("fingerprint", alert.getId()));
        }
        return new JsonObject()
                .put("version", "4")
                .put("groupKey", wording.notification().getGroupId())
                .put("truncatedAlerts", wording.notification().getTruncatedCount())
                .put("status", wording.fires() ? "firing" : "resolved")
                .put("receiver", receiver.name())
                .put("groupLabels", object(wording.groupLabels()))
                .put("commonLabels", object(wording.commonLabels()))
                .put(
                        "commonAnnotations",
                        object(Wording.annotations(wording.worst())).put("summary", wording.headline()))
                .put("externalURL", links.home())
                .put("alerts", alerts);
    }

    private static JsonArray alertmanager(StoredNotification notification, Links links, Instant now) {
        JsonArray alerts = new JsonArray();
        for (Alert alert : notification.getAlertsList()) {
            Timestamp end = alert.hasEndTime() ? alert.getEndTime() : Timestamps.of(now.plus(ALERTMANAGER_LEASE));
            alerts.add(common(alert, links).put("endsAt", time(end)));
        }
        return alerts;
    }

    /** With markup off and these three characters escaped, no text can mention, link or format. */
    private static JsonObject slack(Wording wording, Links links) {
        Alert worst = wording.worst();
        List<String> lines = new ArrayList<>();
        String state = wording.fires() ? Labels.of(worst.getSeverity()).toUpperCase(Locale.ROOT) : "RESOLVED";
        lines.add(state + " " + worst.getName() + ": " + wording.headline());
        if (wording.fires()) {
            if (worst.getStallCount() > 1) {
                lines.add(Amounts.count(worst.getStallCount(), "stall") + " since " + time(worst.getStartTime()) + '.');
            }
            worst.getAdviceList().stream().limit(2).forEach(advice -> lines.add("Fix: " + advice));
            lines.add("Dashboard: " + links.to(worst));
            if (!worst.getStallId().isEmpty()) {
                lines.add("More: stallwatch stalls --show " + worst.getStallId());
            }
            lines.addAll(worst.getEvidenceList());
        }
        String escaped = String.join("\n", lines)
                .replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;");
        return new JsonObject()
                .put("text", Wording.cut(escaped, SLACK_TEXT_LENGTH).replaceFirst("&\\w{0,3}\\.\\.\\.$", "..."))
                .put("mrkdwn", false)
                .put("unfurl_links", false)
                .put("unfurl_media", false);
    }

    private static JsonObject pagerDuty(Receiver receiver, Wording wording, Links links) {
        JsonObject event = new JsonObject()
                .put("routing_key", receiver.secret())
                .put("dedup_key", "stallwatch-" + wording.notification().getGroupId())
                .put("event_action", wording.fires() ? "trigger" : "resolve");
        if (!wording.fires()) {
            return event;
        }
        Alert worst = wording.worst();
        String summary = Wording.cut(wording.headline(), PAGERDUTY_SUMMARY_BYTES);
        while (summary.getBytes(UTF_8).length > PAGERDUTY_SUMMARY_BYTES) {
            summary = Wording.cut(summary, summary.length() * 9 / 10);
        }
        return event.put("client", "Stallwatch")
                .put("client_url", links.to(worst))
                .put(
                        "payload",
                        new JsonObject()
                                .put("summary", summary)
                                .put("source", worst.getInstance().isEmpty() ? "stallwatch" : worst.getInstance())
                                .put("severity", Labels.of(worst.getSeverity()))
                                .put("timestamp", time(worst.getStartTime()))
                                .put("class", worst.getCause().isEmpty() ? worst.getName() : worst.getCause())
                                .put(
                                        "custom_details",
                                        object(Wording.annotations(worst))
                                                .put("instances", new JsonArray(wording.victims()))
                                                .put("labels", object(wording.commonLabels()))));
    }

    private static JsonObject common(Alert alert, Links links) {
        return new JsonObject()
                .put("labels", object(new TreeMap<>(alert.getLabelsMap())))
                .put("annotations", object(Wording.annotations(alert)))
                .put("generatorURL", links.to(alert))
                .put("startsAt", time(alert.getStartTime()));
    }

    private static JsonObject object(Map<String, String> entries) {
        return new JsonObject(new LinkedHashMap<>(entries));
    }

    private static String time(Timestamp time) {
        return Timestamps.toInstant(time).truncatedTo(ChronoUnit.MILLIS).toString();
    }
}
