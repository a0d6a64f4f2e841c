package io.stallwatch.doctor;

import io.stallwatch.doctor.facts.FleetFacts;
import io.stallwatch.doctor.fleet.FleetRules;
import io.stallwatch.doctor.report.Note;
import io.stallwatch.v1.DiagnoseResponse;

/** Runs every rule over a fleet's facts. */
public final class Doctor {
    private Doctor() {}

    /** The findings, worst first, and what could not be checked. */
    public static DiagnoseResponse diagnose(FleetFacts fleet) {
        return DiagnoseResponse.newBuilder()
                .addAllFindings(FleetRules.examine(fleet).stream()
                        .sorted(Note.WORST_FIRST)
                        .map(Note::finding)
                        .toList())
                .setInstanceCount(fleet.instances().size())
                .build();
    }
}
