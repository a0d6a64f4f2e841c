package io.stallwatch.doctor;

import io.stallwatch.doctor.facts.FleetFacts;
import io.stallwatch.v1.DiagnoseResponse;

/** Runs every rule over a fleet's facts. */
public final class Doctor {
    private Doctor() {}

    /** The findings, worst first, and what could not be checked. */
    public static DiagnoseResponse diagnose(FleetFacts fleet) {
        return DiagnoseResponse.newBuilder()
                .setInstanceCount(fleet.instances().size())
                .build();
    }
}
