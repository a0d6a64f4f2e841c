package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.advice.Remedies;
import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.v1.Instance;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import java.util.List;

/** The longest that a host keeps a running process waiting. No server on it can promise less. */
public record HostFloor(long micros) {
    static final String RULE = "intrinsic-latency";

    private static final long GOOD_MICROS = 1_000;
    private static final long POOR_MICROS = 5_000;

    public boolean isGood() {
        return micros <= GOOD_MICROS;
    }

    public boolean isPoor() {
        return micros > POOR_MICROS;
    }

    /** "good", "fair" or "poor". */
    public String grade() {
        return isGood() ? "good" : isPoor() ? "poor" : "fair";
    }

    /** The finding for the worst gap of one long busy-loop run. */
    public Note note() {
        return describe(new Note(RULE, Severities.warningIf(isPoor())).cause(Cause.HOST_STALL));
    }

    Note describe(Note note) {
        return note.expect(micros)
                .summary("The host alone pauses a process for " + Amounts.duration(micros) + ", which is " + grade()
                        + '.')
                .evidence("A good host's worst gap is about 115 µs; a poor VM's is 9.7 ms, and up to 40 ms under load.")
                .advice(isGood() ? List.of() : Remedies.of(Cause.HOST_STALL, Instance.getDefaultInstance()));
    }
}
