package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.facts.FleetFacts;
import io.stallwatch.doctor.facts.History;
import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.v1.BlindSpot;
import io.stallwatch.v1.Stall;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;

/** The fleet as the rules go round it. Each stall is told of once: a rule that explains some takes them off the list. */
final class Ward {
    private final FleetFacts facts;
    private final Map<String, String> hostById = new HashMap<>();
    private final Map<String, List<InstanceFacts>> byHost = new TreeMap<>();
    private final List<Stall> untold = new ArrayList<>();
    private final Map<String, List<String>> skippedByRule = new TreeMap<>();

    Ward(FleetFacts facts) {
        this.facts = facts;
        for (InstanceFacts instance : facts.instances()) {
            String host = instance.host();
            hostById.put(instance.id(), host);
            byHost.computeIfAbsent(host, name -> new ArrayList<>()).add(instance);
            untold.addAll(instance.stalls());
        }
        untold.sort(Comparator.comparingLong(StallGroup::startMicros));
    }

    Instant start() {
        return facts.start();
    }

    Instant end() {
        return facts.end();
    }

    History history() {
        return facts.history();
    }

    List<InstanceFacts> instances() {
        return facts.instances();
    }

    Map<String, List<InstanceFacts>> byHost() {
        return byHost;
    }

    String hostOf(Stall stall) {
        return Objects.requireNonNullElse(hostById.get(stall.getInstance()), stall.getInstance());
    }

    /** Oldest first. */
    List<Stall> untoldStalls() {
        return List.copyOf(untold);
    }

    /** Notes that a rule had no time left for these instances' histories. */
    void skipped(String rule, List<InstanceFacts> instances) {
        instances.forEach(instance ->
                skippedByRule.computeIfAbsent(rule, key -> new ArrayList<>()).add(instance.id()));
    }

    List<BlindSpot> blindSpots() {
        return skippedByRule.entrySet().stream()
                .map(skipped -> BlindSpot.newBuilder()
                        .setSubject("the rule " + skipped.getKey())
                        .setReason("one report reads the timelines of only the likeliest suspects")
                        .setFix("Narrow the report with --host or --label.")
                        .addAllInstances(skipped.getValue())
                        .build())
                .toList();
    }

    void markTold(Collection<Stall> stalls) {
        Set<Stall> told = Collections.newSetFromMap(new IdentityHashMap<>());
        told.addAll(stalls);
        untold.removeIf(told::contains);
    }
}
