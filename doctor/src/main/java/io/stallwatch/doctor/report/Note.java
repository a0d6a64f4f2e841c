package io.stallwatch.doctor.report;

import io.stallwatch.v1.Finding;
import io.stallwatch.v1.Severity;
import io.stallwatch.vocabulary.Cause;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;

/** A finding being written. Empty and repeated sentences are left out. */
public final class Note {
    /** By severity, then by the time that clients lost, then by the stall to expect. */
    public static final Comparator<Note> WORST_FIRST = Comparator.<Note>comparingInt(
                    note -> note.finding.getSeverityValue())
            .thenComparingLong(note -> note.finding.getStalledMicros())
            .thenComparingLong(note -> note.expectedMicros)
            .reversed();

    private final Finding.Builder finding;
    private long expectedMicros;

    public Note(String rule, Severity severity) {
        this(Finding.newBuilder().setRule(rule).setSeverity(severity));
    }

    public Note(Finding.Builder finding) {
        this.finding = finding;
    }

    public Note cause(Cause cause) {
        finding.setCause(cause.id());
        return this;
    }

    public Note instances(Collection<String> ids) {
        finding.clearInstances().addAllInstances(ids);
        return this;
    }

    /** The stall that a risk is likely to cause, which ranks it among other risks. */
    public Note expect(long micros) {
        expectedMicros = micros;
        return this;
    }

    public Note summary(String sentence) {
        finding.setSummary(sentence);
        return this;
    }

    public Note evidence(String sentence) {
        if (!sentence.isEmpty() && !finding.getEvidenceList().contains(sentence)) {
            finding.addEvidence(sentence);
        }
        return this;
    }

    public Note evidence(List<String> sentences) {
        sentences.forEach(this::evidence);
        return this;
    }

    public Note advice(String sentence) {
        if (!sentence.isEmpty() && !finding.getAdviceList().contains(sentence)) {
            finding.addAdvice(sentence);
        }
        return this;
    }

    public Note advice(List<String> sentences) {
        sentences.forEach(this::advice);
        return this;
    }

    public Finding finding() {
        return finding.build();
    }
}
