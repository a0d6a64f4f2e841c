package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.report.Note;
import io.stallwatch.v1.Severity;
import io.stallwatch.vocabulary.Cause;
import java.util.Optional;

/** Judges one instance for one risk. */
abstract class RiskRule {
    static final long MB = 1 << 20;
    static final long GB = 1 << 30;

    private final String id;
    private final Optional<Cause> cause;

    /** For a risk that would lead to stalls of this cause. */
    RiskRule(String id, Cause cause) {
        this.id = id;
        this.cause = Optional.of(cause);
    }

    RiskRule(String id) {
        this.id = id;
        this.cause = Optional.empty();
    }

    final String id() {
        return id;
    }

    final Note note(Severity severity) {
        Note note = new Note(id, severity);
        cause.ifPresent(note::cause);
        return note;
    }

    abstract Assessment assess(Server server);
}
