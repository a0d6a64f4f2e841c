package io.stallwatch.doctor.report;

import io.stallwatch.v1.Finding;
import io.stallwatch.v1.Severity;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A finding being written. Empty and repeated sentences are left out. */
public final class Note {
    private static final int TOLD_APART = 3;
    private static final int QUOTED = 5;
    private static final Comparator<Note> WORST_FIRST = Comparator.<Note>comparingInt(
                    note -> note.finding.getSeverityValue())
            .thenComparing(note -> note.outage)
            .thenComparingLong(note -> note.finding.getStalledMicros())
            .thenComparingLong(note -> note.expectedMicros)
            .reversed();

    private final Finding.Builder finding;
    private long expectedMicros;
    private boolean outage;

    public Note(String rule, Severity severity) {
        this(Finding.newBuilder().setRule(rule).setSeverity(severity));
    }

    public Note(Finding.Builder finding) {
        this.finding = finding;
    }

    /** By severity, then by the time that clients lost, then by the stall to expect. */
    public static List<Finding> rank(Stream<Note> notes) {
        return notes.sorted(WORST_FIRST).map(Note::finding).toList();
    }

    /** For scraps of evidence, in which a risk's counters may stand for more lost time than the stalls at hand. */
    public static List<Finding> rankByLikelyLoss(Stream<Note> notes) {
        return notes.sorted(Comparator.<Note>comparingInt(note -> note.finding.getSeverityValue())
                        .thenComparingLong(note -> Math.max(note.finding.getStalledMicros(), note.expectedMicros))
                        .reversed())
                .map(Note::finding)
                .toList();
    }

    /** Keeps one rule from flooding the report: past the worst few, its notes of a severity become one. */
    public static List<Note> mergeAlike(List<Note> notes) {
        List<Note> sorted = notes.stream().sorted(WORST_FIRST).toList();
        List<Note> merged = new ArrayList<>(sorted.subList(0, Math.min(TOLD_APART, sorted.size())));
        Map<Severity, List<Finding>> rest = sorted.stream()
                .skip(TOLD_APART)
                .map(Note::finding)
                .collect(Collectors.groupingBy(Finding::getSeverity, TreeMap::new, Collectors.toList()));
        for (List<Finding> alike : rest.values()) {
            Note note = new Note(alike.get(0).toBuilder());
            if (alike.size() > 1) {
                note.finding.clearEvidence();
                note.summary("There are " + Amounts.count(alike.size()) + " more cases like those above.")
                        .instances(alike.stream()
                                .flatMap(each -> each.getInstancesList().stream())
                                .distinct()
                                .toList())
                        .evidence(alike.stream()
                                .limit(QUOTED)
                                .map(Finding::getSummary)
                                .toList());
            }
            merged.add(note);
        }
        return merged;
    }

    /** Clients are losing all their time, which outranks any stall. */
    public Note outage() {
        outage = true;
        return this;
    }

    public Note cause(Cause cause) {
        finding.setCause(cause.id());
        return this;
    }

    public Note instances(Collection<String> ids) {
        finding.clearInstances().addAllInstances(ids);
        return this;
    }

    /** The time that a risk has cost or is likely to, which ranks it among other risks. */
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

    public boolean isSerious() {
        return finding.getSeverityValue() >= Severity.SEVERITY_WARNING_VALUE;
    }

    public Finding finding() {
        return finding.build();
    }
}
