package io.stallwatch.aggregator.alert.rule;

import io.stallwatch.v1.Alert;
import io.stallwatch.v1.Severity;
import io.stallwatch.vocabulary.Timestamps;
import io.stallwatch.vocabulary.UserText;
import java.util.List;
import java.util.Map;

/**
 * A rule's word that an alert's condition holds.
 *
 * @param holdMicros for how long it counts as holding if the rule says no more
 * @param raises false if it only keeps an alert from resolving
 */
public record Signal(Alert alert, long holdMicros, boolean raises) {
    private static final int MAX_LINES = 8;
    private static final int MAX_LINE_LENGTH = 1_000;

    /** What makes two alerts the same. */
    public static String keyOf(Alert alert) {
        return String.join(
                "\n",
                alert.getName(),
                alert.getInstance(),
                alert.getCause(),
                alert.getLabelsOrDefault(Labels.FINDING, ""));
    }

    static Alert.Builder draft(Rule rule, Map<String, String> labels, Severity usual, long startMicros) {
        Severity severity = rule.severity().orElse(usual);
        return Alert.newBuilder()
                .setName(rule.name())
                .setInstance(labels.getOrDefault(Labels.INSTANCE, ""))
                .setSeverity(severity)
                .putAllLabels(labels)
                .putLabels(Labels.NAME, rule.name())
                .putLabels(Labels.SEVERITY, Labels.of(severity))
                .setStartTime(Timestamps.ofMicros(startMicros));
    }

    /** Completes a draft. Whatever a probe sent, the texts are single, bounded lines. */
    static Alert describe(Alert.Builder draft, String summary, List<String> evidence, List<String> advice) {
        if (!draft.getCause().isEmpty()) {
            draft.putLabels(Labels.CAUSE, draft.getCause());
        }
        return draft.setSummary(line(summary))
                .addAllEvidence(lines(evidence))
                .addAllAdvice(lines(advice))
                .build();
    }

    private static List<String> lines(List<String> texts) {
        return texts.stream().limit(MAX_LINES).map(Signal::line).toList();
    }

    private static String line(String text) {
        return UserText.printable(text.length() > MAX_LINE_LENGTH ? text.substring(0, MAX_LINE_LENGTH) + "..." : text)
                .strip();
    }
}
