package io.stallwatch.aggregator.alert.delivery;

import io.stallwatch.aggregator.alert.rule.Labels;
import io.stallwatch.storage.v1.StoredNotification;
import io.stallwatch.v1.Alert;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.UserText;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** What a notification says, whichever receiver it is for. Its first alert is the worst that fires, if any does. */
record Wording(StoredNotification notification) {
    private static final int MAX_LISTED = 30;

    Alert worst() {
        return notification.getAlerts(0);
    }

    boolean fires() {
        return !worst().hasEndTime();
    }

    /** The instances of the alerts that fire, or of all if none does. */
    List<String> victims() {
        return notification.getAlertsList().stream()
                .filter(alert -> alert.hasEndTime() != fires())
                .map(alert -> UserText.printable(alert.getInstance()))
                .distinct()
                .toList();
    }

    String headline() {
        List<String> victims = victims();
        int count = victims.size() + notification.getTruncatedCount();
        if (count < 2) {
            return worst().getSummary();
        }
        String listed = String.join(", ", victims.subList(0, Math.min(MAX_LISTED, victims.size())));
        return worst().getSummary() + " In all " + Amounts.count(count, "instance") + ": " + listed
                + (count > MAX_LISTED ? " and " + (count - MAX_LISTED) + " more." : ".");
    }

    Map<String, String> commonLabels() {
        Map<String, String> common = new TreeMap<>(worst().getLabelsMap());
        notification
                .getAlertsList()
                .forEach(alert ->
                        common.entrySet().retainAll(alert.getLabelsMap().entrySet()));
        return common;
    }

    Map<String, String> groupLabels() {
        Map<String, String> labels = commonLabels();
        labels.keySet().retainAll(List.of(Labels.NAME, Labels.CAUSE, Labels.HOST));
        return labels;
    }

    static Map<String, String> annotations(Alert alert) {
        Map<String, String> annotations = new LinkedHashMap<>();
        annotations.put("summary", alert.getSummary());
        annotations.put("description", String.join(" ", alert.getEvidenceList()));
        annotations.put("advice", String.join(" ", alert.getAdviceList()));
        if (!alert.getStallId().isEmpty()) {
            annotations.put("stall_id", alert.getStallId());
            annotations.put("stall_count", Long.toString(alert.getStallCount()));
        }
        annotations.values().removeIf(String::isEmpty);
        return annotations;
    }

    /** Shortens text to {@code length} chars at most, and never parts a surrogate pair. */
    static String cut(String text, int length) {
        if (text.length() <= length) {
            return text;
        }
        int end = length - 3;
        return text.substring(0, Character.isLowSurrogate(text.charAt(end)) ? end - 1 : end) + "...";
    }
}
