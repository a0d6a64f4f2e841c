package io.stallwatch.cli.output;

import io.stallwatch.v1.BlindSpot;
import io.stallwatch.v1.DiagnoseResponse;
import io.stallwatch.v1.Finding;
import io.stallwatch.vocabulary.Timestamps;
import java.time.temporal.ChronoUnit;
import java.util.List;

/** The doctor's report for an incident ticket. Times are in UTC, because its readers may be anywhere. */
final class MarkdownReport {
    private static final int INSTANCES_SHOWN = 20;

    private MarkdownReport() {}

    static void print(Terminal terminal, String heading, DiagnoseResponse report) {
        terminal.line("# Redis latency report");
        block(terminal, escape(heading));
        if (report.getPastedPartsCount() > 0) {
            list(
                    terminal,
                    report.getPastedPartsList().stream()
                            .map(ReportView::describe)
                            .toList());
        }
        report.getFindingsList().forEach(finding -> print(terminal, finding));
        if (report.getBlindSpotsCount() > 0) {
            block(terminal, "## Could not check");
            list(
                    terminal,
                    report.getBlindSpotsList().stream()
                            .map(MarkdownReport::describe)
                            .toList());
        }
    }

    private static void print(Terminal terminal, Finding finding) {
        block(terminal, "## " + ReportView.name(finding.getSeverity()) + ": " + escape(ReportView.title(finding)));
        block(terminal, escape(finding.getSummary()));
        List<String> instances = finding.getInstancesList();
        if (!instances.isEmpty()) {
            int more = instances.size() - INSTANCES_SHOWN;
            String names = String.join(", ", more > 0 ? instances.subList(0, INSTANCES_SHOWN) : instances);
            block(terminal, "**Instances:** " + escape(names) + (more > 0 ? " and " + more + " more" : ""));
        }
        if (finding.getStallCount() > 0) {
            String time = Timestamps.toInstant(finding.getWorstTime())
                    .truncatedTo(ChronoUnit.SECONDS)
                    .toString();
            block(terminal, "**Cost:** " + ReportView.cost(finding, finding.hasWorstTime() ? time : ""));
        }
        if (finding.getEvidenceCount() > 0) {
            block(terminal, "**Evidence**");
            list(terminal, finding.getEvidenceList());
        }
        if (finding.getAdviceCount() > 0) {
            block(terminal, "**Fix**");
            list(terminal, finding.getAdviceList());
        }
    }

    private static String describe(BlindSpot spot) {
        return ReportView.describe(spot) + (spot.getFix().isEmpty() ? "" : " To see it: " + spot.getFix());
    }

    private static void block(Terminal terminal, String markdown) {
        terminal.line();
        terminal.line(markdown);
    }

    private static void list(Terminal terminal, List<String> items) {
        terminal.line();
        items.forEach(item -> terminal.line("- " + escape(item)));
    }

    /** Keys stay text: no emphasis, link, HTML or mention. */
    private static String escape(String text) {
        return text.replaceAll("[\\\\`*_\\[\\]<>|~&#]|^[-+]|:(?=//)", "\\\\$0").replace("@", "@<!-- -->");
    }
}
