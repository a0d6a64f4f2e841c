package io.stallwatch.cli.output;

import io.stallwatch.cli.output.Terminal.Span;
import io.stallwatch.cli.output.Terminal.Style;
import io.stallwatch.v1.BlindSpot;
import io.stallwatch.v1.DiagnoseResponse;
import io.stallwatch.v1.Finding;
import io.stallwatch.v1.PastedPart;
import io.stallwatch.v1.Severity;
import io.stallwatch.vocabulary.Amounts;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The doctor's report as text. */
public final class ReportView {
    private static final int NAMES_SHOWN = 3;

    private ReportView() {}

    public static void print(Terminal terminal, String heading, DiagnoseResponse report) {
        terminal.paragraph("", heading);
        report.getPastedPartsList().forEach(part -> terminal.line(new Span("  " + describe(part), Style.FAINT)));
        report.getFindingsList().forEach(finding -> {
            terminal.line();
            print(terminal, finding);
        });
        printBlindSpots(terminal, report.getBlindSpotsList());
    }

    public static void print(Terminal terminal, Finding finding) {
        List<String> parts = new ArrayList<>(List.of(names(finding.getInstancesList()), title(finding)));
        parts.remove("");
        String time = finding.hasWorstTime() ? terminal.time(finding.getWorstTime()) : "";
        terminal.line(
                new Span("%-8s  ".formatted(name(finding.getSeverity())), style(finding.getSeverity())),
                new Span(String.join("  ", parts), Style.BOLD),
                Span.plain("   " + cost(finding, time)));
        terminal.paragraph("  ", finding.getSummary());
        finding.getEvidenceList().forEach(evidence -> terminal.paragraph("  ", evidence));
        printAdvice(terminal, finding.getAdviceList());
        if (!finding.getWorstStallId().isEmpty()) {
            terminal.line(new Span("  More: stallwatch stalls --show " + finding.getWorstStallId(), Style.FAINT));
        }
    }

    public static void printBlindSpots(Terminal terminal, List<BlindSpot> spots) {
        if (!spots.isEmpty()) {
            terminal.line();
            terminal.line(new Span("Could not check", Style.BOLD));
        }
        for (BlindSpot spot : spots) {
            terminal.paragraph("  ", describe(spot));
            if (!spot.getFix().isEmpty()) {
                terminal.paragraph(new Span("    To see it: ", Style.GREEN), spot.getFix());
            }
        }
    }

    static void printAdvice(Terminal terminal, List<String> advice) {
        for (int i = 0; i < advice.size(); i++) {
            terminal.paragraph(new Span(i == 0 ? "  Fix: " : "     - ", Style.GREEN), advice.get(i));
        }
    }

    /** "1 critical, 2 warning", or "nothing found". */
    static String tally(List<Finding> findings) {
        List<String> counts = new ArrayList<>();
        for (Severity severity :
                List.of(Severity.SEVERITY_CRITICAL, Severity.SEVERITY_WARNING, Severity.SEVERITY_INFO)) {
            long count = findings.stream()
                    .filter(finding -> finding.getSeverity() == severity)
                    .count();
            if (count > 0) {
                counts.add(count + " " + name(severity).toLowerCase(Locale.ROOT));
            }
        }
        return counts.isEmpty() ? "nothing found" : String.join(", ", counts);
    }

    static String name(Severity severity) {
        return severity.name().replace("SEVERITY_", "");
    }

    /** Stalls go by their cause, and a risk by its rule. */
    static String title(Finding finding) {
        if (finding.getRule().equals("stalls")) {
            return finding.getCause();
        }
        boolean caused = finding.getStallCount() > 0 && !finding.getCause().isEmpty();
        return caused ? finding.getRule() + " (" + finding.getCause() + ')' : finding.getRule();
    }

    /** "3 stalls, 1.9 s in all, worst 812 ms at 10:42:07". */
    static String cost(Finding finding, String worstTime) {
        if (finding.getStallCount() == 0) {
            return "";
        }
        String worst = Amounts.duration(finding.getWorstMicros()) + (worstTime.isEmpty() ? "" : " at " + worstTime);
        return finding.getStallCount() == 1
                ? "1 stall of " + worst
                : Amounts.count(finding.getStallCount(), "stall") + ", " + Amounts.duration(finding.getStalledMicros())
                        + " in all, worst " + worst;
    }

    /** "Read INFO: 40 lines (lines 3-42)". */
    static String describe(PastedPart part) {
        return (part.getKind().equals("skipped") ? "Skipped " : "Read " + part.getKind() + ": ")
                + Amounts.count(part.getLineCount(), "line") + " (" + String.join(", ", part.getPlacesList()) + ')';
    }

    static String describe(BlindSpot spot) {
        String where = spot.getInstancesCount() == 0 ? "" : " on " + names(spot.getInstancesList());
        String reason = spot.getReason().endsWith(".") ? spot.getReason() : spot.getReason() + '.';
        return spot.getSubject() + where + ": " + reason;
    }

    private static String names(List<String> instances) {
        return instances.size() <= NAMES_SHOWN
                ? String.join(", ", instances)
                : String.join(", ", instances.subList(0, NAMES_SHOWN - 1)) + " and "
                        + Amounts.count(instances.size() - NAMES_SHOWN + 1L) + " more";
    }

    private static Style style(Severity severity) {
        return switch (severity) {
            case SEVERITY_CRITICAL -> Style.RED;
            case SEVERITY_WARNING -> Style.YELLOW;
            default -> Style.BLUE;
        };
    }
}
