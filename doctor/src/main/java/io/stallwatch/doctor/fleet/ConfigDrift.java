package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.Severity;
import io.stallwatch.vocabulary.Setting;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;

/** Settings that matter for latency and differ within a replication group or a label. */
final class ConfigDrift implements FleetRule {
    static final List<Setting> SETTINGS = List.of(
            Setting.APPENDONLY,
            Setting.SAVE,
            Setting.APPENDFSYNC,
            Setting.NO_APPENDFSYNC_ON_REWRITE,
            Setting.MAXMEMORY,
            Setting.MAXMEMORY_POLICY,
            Setting.MAXMEMORY_EVICTION_TENACITY,
            Setting.LAZYFREE_LAZY_EVICTION,
            Setting.LAZYFREE_LAZY_EXPIRE,
            Setting.LAZYFREE_LAZY_SERVER_DEL,
            Setting.LAZYFREE_LAZY_USER_DEL,
            Setting.LAZYFREE_LAZY_USER_FLUSH,
            Setting.REPLICA_LAZY_FLUSH,
            Setting.REPL_BACKLOG_SIZE,
            Setting.CLIENT_OUTPUT_BUFFER_LIMIT,
            Setting.HZ,
            Setting.ACTIVE_EXPIRE_EFFORT,
            Setting.ACTIVEDEFRAG,
            Setting.IO_THREADS,
            Setting.DISABLE_THP);

    /** Persisting on replicas alone is what we advise, so these are compared only within a role. */
    private static final Set<Setting> BY_ROLE = Set.of(Setting.APPENDONLY, Setting.SAVE);

    private static final int VALUES_SHOWN = 3;

    @Override
    public String id() {
        return "config-drift";
    }

    @Override
    public List<Note> examine(Ward ward) {
        Map<String, List<Instance>> replicationGroups = new TreeMap<>();
        Map<String, List<Instance>> labelGroups = new TreeMap<>();
        for (InstanceFacts facts : ward.instances()) {
            Instance instance = facts.instance();
            if (!instance.getReplicationId().replace("0", "").isEmpty()) {
                replicationGroups
                        .computeIfAbsent(instance.getReplicationId(), id -> new ArrayList<>())
                        .add(instance);
            }
            instance.getLabelsMap()
                    .forEach((name, value) -> labelGroups
                            .computeIfAbsent(name + '=' + value, label -> new ArrayList<>())
                            .add(instance));
        }
        // Two labels that hold the same odd ones out are one piece of news.
        Map<List<String>, Note> byEvidence = new LinkedHashMap<>();
        BiConsumer<String, List<Instance>> compare = (name, members) -> drift(name, members)
                .ifPresent(note -> byEvidence.putIfAbsent(note.finding().getEvidenceList(), note));
        replicationGroups
                .values()
                .forEach(members -> compare.accept("the replication group of " + primary(members), members));
        labelGroups.forEach((label, members) -> compare.accept("the label " + label, members));
        return Note.mergeAlike(List.copyOf(byEvidence.values()));
    }

    private Optional<Note> drift(String group, List<Instance> members) {
        if (members.size() < 2) {
            return Optional.empty();
        }
        Collection<List<Instance>> roles = members.stream()
                .collect(Collectors.groupingBy(Instance::getRole))
                .values();
        Set<String> settings = new LinkedHashSet<>();
        Set<String> odd = new LinkedHashSet<>();
        Note note = new Note(id(), Severity.SEVERITY_INFO);
        for (Setting setting : SETTINGS) {
            for (List<Instance> peers : BY_ROLE.contains(setting) ? roles : List.of(members)) {
                List<Map.Entry<String, List<String>>> values = commonestFirst(setting, peers);
                if (values.size() > 1) {
                    settings.add(setting.id());
                    values.subList(1, values.size()).forEach(value -> odd.addAll(value.getValue()));
                    note.evidence(setting.id() + " is "
                            + values.stream()
                                    .limit(VALUES_SHOWN)
                                    .map(value -> '"' + value.getKey() + "\" on " + Phrases.list(value.getValue()))
                                    .collect(Collectors.joining("; "))
                            + '.');
                }
            }
        }
        return settings.isEmpty()
                ? Optional.empty()
                : Optional.of(note.instances(odd)
                        .summary("Within " + group + ", " + Phrases.list(settings)
                                + (settings.size() == 1 ? " differs." : " differ."))
                        .advice("Unless that is meant, make them agree with CONFIG SET and CONFIG REWRITE, so that a"
                                + " failover brings no surprise."));
    }

    private static List<Map.Entry<String, List<String>>> commonestFirst(Setting setting, List<Instance> peers) {
        Optional<String> first = setting.of(peers.get(0));
        if (peers.stream().allMatch(peer -> setting.of(peer).equals(first))) {
            return List.of();
        }
        Map<String, List<String>> byValue = new LinkedHashMap<>();
        for (Instance peer : peers) {
            setting.of(peer)
                    .ifPresent(value -> byValue.computeIfAbsent(value, key -> new ArrayList<>())
                            .add(peer.getId()));
        }
        List<Map.Entry<String, List<String>>> values = new ArrayList<>(byValue.entrySet());
        values.sort(Comparator.comparingInt(value -> -value.getValue().size()));
        return values;
    }

    private static String primary(List<Instance> members) {
        return members.stream()
                .filter(member -> member.getRole().equals("primary"))
                .findFirst()
                .orElse(members.get(0))
                .getId();
    }
}
