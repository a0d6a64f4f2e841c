package io.stallwatch.doctor.facts;

import io.stallwatch.v1.Instance;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;

/**
 * Something about an instance that changed.
 *
 * @param description a clause such as {@code appendfsync changed from "no" to "always"}
 */
public record Change(Instant time, String description) {
    /** What differs between two successive reports. What either report lacks is unknown, not changed. */
    public static List<Change> between(Instance before, Instance after, Instant time) {
        List<String> changes = new ArrayList<>();
        if (differ(before.getRunId(), after.getRunId())) {
            changes.add("the server restarted");
        }
        if (differ(before.getVersion(), after.getVersion())) {
            changes.add("the version changed from " + before.getVersion() + " to " + after.getVersion());
        }
        if (differ(before.getRole(), after.getRole())) {
            changes.add("the role changed from " + before.getRole() + " to " + after.getRole());
        }
        new TreeMap<>(after.getSettingsMap()).forEach((name, value) -> {
            String old = before.getSettingsOrDefault(name, value);
            if (!old.equals(value)) {
                changes.add(name + " changed from \"" + old + "\" to \"" + value + '"');
            }
        });
        return changes.stream().map(text -> new Change(time, text)).toList();
    }

    private static boolean differ(String before, String after) {
        return !before.isEmpty() && !after.isEmpty() && !before.equals(after);
    }
}
