package io.stallwatch.cli.output;

import io.stallwatch.cli.output.Terminal.Span;
import io.stallwatch.cli.output.Terminal.Style;
import io.stallwatch.v1.Confidence;
import io.stallwatch.v1.Stall;
import io.stallwatch.v1.TimeSplit;
import io.stallwatch.v1.Verdict;
import io.stallwatch.vocabulary.Amounts;
import java.util.List;
import java.util.Locale;

/** One stall as text. */
public final class StallView {
    private static final int BAR_WIDTH = 40;

    private StallView() {}

    /** The verdict and its fix. */
    public static void print(Terminal terminal, Stall stall) {
        Verdict verdict = stall.getVerdict();
        String confidence = confidence(stall);
        terminal.line(
                new Span(stall.getInstance() + "  " + stall.getCause(), Style.BOLD),
                Span.plain("   " + length(stall) + " at " + terminal.exactTime(stall.getStartTime())
                        + (confidence.isEmpty() ? "" : ", " + confidence + " confidence")));
        terminal.paragraph("  ", verdict.getSummary());
        verdict.getEvidenceList().forEach(evidence -> terminal.paragraph("  ", evidence));
        verdict.getContributionsList()
                .forEach(other -> terminal.paragraph(
                        "  ",
                        "Also " + other.getCause() + ", " + Amounts.duration(other.getMicros()) + ": "
                                + other.getSummary()));
        printList(terminal, "Only victims", verdict.getVictimCommandsList());
        ReportView.printAdvice(terminal, verdict.getAdviceList());
    }

    /** The verdict, where the time went, and all that the probe saw. */
    public static void printInFull(Terminal terminal, Stall stall) {
        print(terminal, stall);
        printList(terminal, "Ruled out", stall.getVerdict().getRuledOutList());
        printList(terminal, "Not checked", stall.getVerdict().getNotCheckedList());
        EvidenceView.heading(terminal, "Where the time went");
        TimeSplit split = stall.getVerdict().getSplit();
        printShare(terminal, "running", split.getRunningMicros(), stall);
        printShare(terminal, "waiting for a CPU", split.getCpuWaitMicros(), stall);
        printShare(terminal, "waiting for disk or pages", split.getDiskWaitMicros(), stall);
        printShare(terminal, "stopped", split.getStoppedMicros(), stall);
        printShare(terminal, "outside the server", split.getOutsideMicros(), stall);
        printShare(terminal, "unexplained", split.getUnexplainedMicros(), stall);
        EvidenceView.print(terminal, stall);
    }

    /** "812 ms", "3 s so far", "25 ms +14 more". */
    public static String length(Stall stall) {
        return Amounts.duration(stall.getDurationMicros())
                + (stall.getOngoing() ? " so far" : "")
                + (stall.getFoldedCount() > 0 ? " +" + stall.getFoldedCount() + " more" : "");
    }

    /** "high", or empty if the cause is unknown. */
    public static String confidence(Stall stall) {
        Confidence confidence = stall.getVerdict().getConfidence();
        return confidence == Confidence.CONFIDENCE_UNSPECIFIED
                ? ""
                : confidence.name().replace("CONFIDENCE_", "").toLowerCase(Locale.ROOT);
    }

    private static void printList(Terminal terminal, String label, List<String> items) {
        if (!items.isEmpty()) {
            terminal.paragraph("  " + label + ": ", String.join(", ", items) + '.');
        }
    }

    private static void printShare(Terminal terminal, String part, long micros, Stall stall) {
        if (micros > 0) {
            terminal.line(
                    Span.plain("  %-26s%8s  ".formatted(part, Amounts.duration(micros))),
                    new Span(Chart.bar((double) micros / stall.getDurationMicros(), BAR_WIDTH), Style.BLUE));
        }
    }
}
