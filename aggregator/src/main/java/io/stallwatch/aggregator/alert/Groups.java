package io.stallwatch.aggregator.alert;

import io.stallwatch.aggregator.alert.rule.Labels;
import io.stallwatch.v1.Alert;
import io.stallwatch.vocabulary.Cause;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Which alerts share their notifications. Alerts of one rule and cause do if they are on one host, or if they begin
 * together. Trouble that starts elsewhere later gets a group of its own, so that it pages even if the first is known.
 */
final class Groups {
    private final Index byGroup = new Index();
    private final Index byHost = new Index();
    private final Index byInstance = new Index();
    private final Map<String, Tracked> newestOfKind = new HashMap<>();

    /** An alert that fits two groups which both still wait joins them, so the order of arrival does not matter. */
    Optional<String> groupFor(Tracked added) {
        String kind = kindOf(added.alert());
        Optional<Tracked> neighbour = onSameHost(
                        added, other -> kindOf(other.alert()).equals(kind))
                .or(() -> onSameHost(added, other -> isWaiting(other) && mayShareCause(added.alert(), other.alert())));
        Optional<Tracked> alike = Optional.ofNullable(newestOfKind.get(kind)).filter(Groups::isWaiting);
        if (neighbour.isPresent() && alike.isPresent()) {
            List<Tracked> neighbours = members(neighbour.get().state.getGroupId());
            if (neighbours.stream().allMatch(Groups::isWaiting)) {
                neighbours.forEach(member -> move(member, alike.get().state.getGroupId()));
            }
        }
        return neighbour.or(() -> alike).map(other -> other.state.getGroupId());
    }

    List<Tracked> members(String groupId) {
        return List.copyOf(byGroup.get(groupId));
    }

    List<Tracked> ofInstance(String instance) {
        return List.copyOf(byInstance.get(instance));
    }

    void add(Tracked tracked) {
        if (byGroup.get(tracked.state.getGroupId()).stream().limit(1).allMatch(Groups::isWaiting)) {
            newestOfKind.put(kindOf(tracked.alert()), tracked);
        }
        byGroup.add(tracked.state.getGroupId(), tracked);
        byHost.add(tracked.host(), tracked);
        byInstance.add(tracked.alert().getInstance(), tracked);
    }

    void remove(Tracked tracked) {
        newestOfKind.remove(kindOf(tracked.alert()), tracked);
        byGroup.remove(tracked.state.getGroupId(), tracked);
        byHost.remove(tracked.host(), tracked);
        byInstance.remove(tracked.alert().getInstance(), tracked);
    }

    private void move(Tracked tracked, String groupId) {
        byGroup.remove(tracked.state.getGroupId(), tracked);
        tracked.state.setGroupId(groupId);
        tracked.unsaved = true;
        byGroup.add(groupId, tracked);
    }

    private Optional<Tracked> onSameHost(Tracked added, Predicate<Tracked> fits) {
        return byHost.get(added.host()).stream()
                .filter(other -> other.fires() && fits.test(other))
                .findFirst();
    }

    private static boolean isWaiting(Tracked tracked) {
        return tracked.fires() && tracked.state.getNotificationCount() == 0;
    }

    /** One victim's evidence may be too thin to name what its neighbours' shows. */
    private static boolean mayShareCause(Alert one, Alert other) {
        return one.getName().equals(other.getName())
                && List.of(one.getCause(), other.getCause()).contains(Cause.UNKNOWN.id());
    }

    private static String kindOf(Alert alert) {
        return alert.getName() + '\n' + alert.getCause() + '\n' + alert.getLabelsOrDefault(Labels.FINDING, "");
    }

    private static final class Index {
        private final Map<String, Set<Tracked>> sets = new HashMap<>();

        Set<Tracked> get(String key) {
            return sets.getOrDefault(key, Set.of());
        }

        void add(String key, Tracked tracked) {
            sets.computeIfAbsent(key, unused -> new LinkedHashSet<>()).add(tracked);
        }

        void remove(String key, Tracked tracked) {
            sets.computeIfPresent(key, (unused, set) -> set.remove(tracked) && set.isEmpty() ? null : set);
        }
    }
}
