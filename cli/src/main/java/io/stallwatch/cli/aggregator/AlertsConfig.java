package io.stallwatch.cli.aggregator;

import io.stallwatch.aggregator.alert.AlertSettings;
import io.stallwatch.aggregator.alert.Route;
import io.stallwatch.aggregator.alert.delivery.Receiver;
import io.stallwatch.cli.config.Section;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Reads the section "alerts": its timing, receivers and routes. */
final class AlertsConfig {
    private static final int MAX_RECEIVERS = 64;
    private static final int ROUTING_KEY_LENGTH = 32;

    private AlertsConfig() {}

    static AlertSettings from(Section alerts) {
        AlertSettings usual = AlertSettings.DEFAULT;
        Set<String> names = new HashSet<>();
        List<Receiver> receivers = new ArrayList<>();
        for (Section section : alerts.sections("receivers")) {
            receiver(section, names).ifPresent(receivers::add);
        }
        if (receivers.size() > MAX_RECEIVERS) {
            alerts.problem("receivers", "has more than " + MAX_RECEIVERS);
        }
        // A route may name the receiver that --webhook adds.
        names.add("webhook");
        return new AlertSettings(
                RulesConfig.from(alerts),
                receivers,
                alerts.sections("routes").stream()
                        .map(section -> route(section, names))
                        .toList(),
                Choices.duration(alerts, "group_wait", "0s", "10m").orElse(usual.groupWait()),
                Choices.duration(alerts, "resolve_after", "0s", "1d").orElse(usual.resolveAfter()),
                Choices.duration(alerts, "repeat_interval", "1s", "30d").orElse(usual.repeatInterval()),
                alerts.value("dashboard_url", AlertsConfig::dashboardUrl).orElse(""));
    }

    private static String dashboardUrl(String text) {
        URI url = Receiver.parseUrl(text);
        if (url.getRawUserInfo() != null || url.getRawQuery() != null || url.getRawFragment() != null) {
            throw new IllegalArgumentException("expected a URL such as https://HOST/PATH, with no user, ? or #");
        }
        return url.toASCIIString();
    }

    private static Optional<Receiver> receiver(Section section, Set<String> names) {
        Receiver.Type type = section.choice("type", Receiver.Type.class).orElse(Receiver.Type.WEBHOOK);
        String name = section.value("name", Choices::name).orElse(type.id());
        if (!names.add(name)) {
            section.problem("name", "another receiver is called \"" + name + "\"; give each its own name");
        }
        Duration timeout = Choices.duration(section, "timeout", "1s", "1m").orElse(Receiver.DEFAULT_TIMEOUT);
        String secret = switch (type) {
            case WEBHOOK ->
                secret(section, "secret", false, text -> Receiver.signingKey(text).length > 0 ? text : "")
                        .orElse("");
            case PAGERDUTY ->
                secret(section, "routing_key", true, AlertsConfig::routingKey).orElse("");
            case SLACK, ALERTMANAGER -> "";
        };
        boolean pagerDuty = type == Receiver.Type.PAGERDUTY;
        Optional<URI> url = secret(section, "url", !pagerDuty, Receiver::parseUrl)
                .or(() -> Optional.of(Receiver.PAGERDUTY_URL).filter(unused -> pagerDuty));
        return url.map(target -> new Receiver(name, type, target, secret, timeout));
    }

    private static <T> Optional<T> secret(Section section, String key, boolean required, Function<String, T> parser) {
        Optional<String> text = section.secret(key);
        String given = section.has(key + "_file") ? key + "_file" : section.has(key + "_env") ? key + "_env" : key;
        if (required) {
            section.require(given);
        }
        try {
            return text.map(parser);
        } catch (IllegalArgumentException e) {
            section.problem(given, String.valueOf(e.getMessage()));
            return Optional.empty();
        }
    }

    private static String routingKey(String text) {
        if (text.strip().length() != ROUTING_KEY_LENGTH) {
            throw new IllegalArgumentException(
                    "PagerDuty's integration keys have " + ROUTING_KEY_LENGTH + " characters");
        }
        return text.strip();
    }

    private static Route route(Section section, Set<String> names) {
        List<String> receivers =
                section.require("receivers").values("receivers", text -> Choices.oneOf("receiver", text, names));
        return new Route(
                Set.copyOf(section.values("severity", Choices::severity)),
                Set.copyOf(section.values("cause", Choices::cause)),
                section.textMap("match"),
                Set.copyOf(receivers));
    }
}
