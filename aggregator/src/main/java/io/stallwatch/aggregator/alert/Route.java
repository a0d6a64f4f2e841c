package io.stallwatch.aggregator.alert;

import io.stallwatch.aggregator.alert.rule.Labels;
import io.stallwatch.v1.Alert;
import io.stallwatch.v1.Severity;
import java.util.Map;
import java.util.Set;

/** Sends the alerts that meet all its conditions to its receivers. An empty condition is always met. */
public record Route(Set<Severity> severities, Set<String> causes, Map<String, String> match, Set<String> receivers) {
    boolean matches(Alert alert) {
        return (severities.isEmpty() || severities.contains(alert.getSeverity()))
                && (causes.isEmpty() || causes.contains(alert.getCause()))
                && Labels.match(match, alert.getLabelsMap());
    }
}
