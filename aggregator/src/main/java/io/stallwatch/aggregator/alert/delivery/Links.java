package io.stallwatch.aggregator.alert.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stallwatch.v1.Alert;
import java.net.URLEncoder;

/**
 * The dashboard's addresses.
 *
 * @param home its front page, ending in a slash
 */
record Links(String home) {
    /** The alert's latest stall, or else its instance, or else the list of alerts. */
    String to(Alert alert) {
        if (!alert.getStallId().isEmpty()) {
            return home + "#/stall/" + encode(alert.getStallId());
        }
        return home + (alert.getInstance().isEmpty() ? "#/alerts" : "#/instance/" + encode(alert.getInstance()));
    }

    private static String encode(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }
}
