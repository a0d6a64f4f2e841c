package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.facts.FleetFacts;
import io.stallwatch.doctor.report.Note;
import io.stallwatch.v1.BlindSpot;
import java.util.ArrayList;
import java.util.List;

/** Runs the rules that look at all instances together. */
public record FleetRules(List<Note> notes, List<BlindSpot> blindSpots) {
    /** Those that explain stalls come widest first, because each takes its stalls away from the next. */
    private static final List<FleetRule> ALL = List.of(
            new InstanceDown(),
            new ProbeSilent(),
            new FleetWideTrigger(),
            new SharedHost(),
            new Periodic(),
            new PlainStalls(),
            new ForkAlignment(),
            new Outlier(),
            new ConfigDrift(),
            new Regression(),
            new ClockSkew());

    public static List<String> ids() {
        return ALL.stream().map(FleetRule::id).toList();
    }

    public static FleetRules examine(FleetFacts fleet) {
        return examine(fleet, ALL);
    }

    /** Only the rules that look at each instance's own stalls, for facts that do not say where the instances run. */
    public static List<Note> examineStalls(FleetFacts fleet) {
        return examine(fleet, List.of(new Periodic(), new PlainStalls())).notes();
    }

    private static FleetRules examine(FleetFacts fleet, List<FleetRule> rules) {
        Ward ward = new Ward(fleet);
        List<Note> notes = new ArrayList<>();
        rules.forEach(rule -> notes.addAll(rule.examine(ward)));
        return new FleetRules(notes, ward.blindSpots());
    }
}
