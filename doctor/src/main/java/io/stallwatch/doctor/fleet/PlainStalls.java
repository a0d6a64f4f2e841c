package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.report.Note;
import io.stallwatch.v1.Severity;
import io.stallwatch.v1.Stall;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Stalls that follow no pattern: one finding for each kind, over the instances that it hurt equally. */
final class PlainStalls implements FleetRule {
    @Override
    public String id() {
        return "stalls";
    }

    @Override
    public List<Note> examine(Ward ward) {
        List<Note> notes = new ArrayList<>();
        for (List<Stall> alike :
                StallGroup.by(ward.untoldStalls(), StallGroup.Kind::of).values()) {
            Map<Severity, List<Stall>> bySeverity = new EnumMap<>(Severity.class);
            for (List<Stall> ofOneInstance :
                    StallGroup.by(alike, Stall::getInstance).values()) {
                bySeverity
                        .computeIfAbsent(new StallGroup(ofOneInstance).severity(), severity -> new ArrayList<>())
                        .addAll(ofOneInstance);
            }
            for (List<Stall> stalls : bySeverity.values()) {
                StallGroup group = new StallGroup(stalls);
                notes.add(group.withVerdict(group.note(id()).summary(group.worstSummary())));
            }
        }
        return notes;
    }
}
