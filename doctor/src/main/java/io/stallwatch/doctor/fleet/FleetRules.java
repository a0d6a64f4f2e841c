package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.facts.FleetFacts;
import io.stallwatch.doctor.report.Note;
import java.util.ArrayList;
import java.util.List;

/** Runs the rules that look at all instances together. */
public final class FleetRules {
    /** Those that explain stalls come widest first, because each takes its stalls away from the next. */
    private static final List<FleetRule> ALL = List.of(new ProbeSilent(), new PlainStalls());

    private FleetRules() {}

    public static List<String> ids() {
        return ALL.stream().map(FleetRule::id).toList();
    }

    public static List<Note> examine(FleetFacts fleet) {
        Ward ward = new Ward(fleet);
        List<Note> notes = new ArrayList<>();
        ALL.forEach(rule -> notes.addAll(rule.examine(ward)));
        return notes;
    }
}
