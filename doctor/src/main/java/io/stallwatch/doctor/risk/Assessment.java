package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.v1.Severity;
import java.util.function.Consumer;

/** What a rule makes of one instance. Missing facts never clear it. */
sealed interface Assessment {
    Assessment CLEAR = new Clear();

    /** The risk is absent. */
    record Clear() implements Assessment {}

    /** The rule lacks the facts to tell. */
    record CannotTell(Gap gap) implements Assessment {}

    /**
     * The risk is there.
     *
     * @param weight orders this rule's instances, in any unit
     * @param wording runs only for the few instances that are quoted, out of what may be thousands
     */
    record Found(Severity severity, long weight, Consumer<Note> wording) implements Assessment {}

    static Assessment cannotTell(Gap gap) {
        return new CannotTell(gap);
    }

    /** A warning if it will cause stalls that matter at the instance's size and load, and otherwise information. */
    static Assessment found(boolean willStall, long weight, Consumer<Note> wording) {
        return new Found(Severities.warningIf(willStall), weight, wording);
    }

    static Assessment hygiene(long weight, Consumer<Note> wording) {
        return found(false, weight, wording);
    }
}
