package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.report.Note;
import java.util.List;

/** Looks at all instances together. */
interface FleetRule {
    /** The name that its findings carry. */
    String id();

    List<Note> examine(Ward ward);
}
