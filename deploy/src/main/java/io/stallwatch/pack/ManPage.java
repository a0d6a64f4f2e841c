package io.stallwatch.pack;

import java.util.Locale;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Writes stallwatch(1) from picocli's model of the commands, so that it says what --help says. */
final class ManPage {
    private final StringBuilder page = new StringBuilder();

    private ManPage() {}

    static String of(CommandLine root, String version) {
        ManPage manual = new ManPage();
        CommandSpec spec = root.getCommandSpec();
        manual.page
                .append(".TH STALLWATCH 1 \"\" \"stallwatch ")
                .append(version)
                .append("\"\n.SH NAME\n");
        manual.text("stallwatch - " + String.join(" ", spec.usageMessage().header()));
        manual.page.append(".SH SYNOPSIS\n.B stallwatch\n.I COMMAND\n[\\fIFLAG\\fR]...\n.SH DESCRIPTION\n");
        manual.text(spec.usageMessage().footer());
        manual.page.append(".SH COMMANDS\n");
        spec.subcommands().values().stream().distinct().forEach(manual::command);
        return manual.page.toString();
    }

    private void command(CommandLine command) {
        CommandSpec spec = command.getCommandSpec();
        page.append(".SS ").append(escaped(spec.qualifiedName())).append('\n');
        text(spec.usageMessage().header());
        text(spec.usageMessage().description());
        for (ArgSpec argument : spec.args()) {
            if (argument.hidden() || (argument instanceof OptionSpec option && option.usageHelp())) {
                continue;
            }
            String names = argument instanceof OptionSpec option ? String.join(", ", option.names()) + " " : "";
            String label = argument.arity().max() > 0 ? argument.paramLabel().toUpperCase(Locale.ROOT) : "";
            page.append(".TP\n\\fB" + escaped(names) + "\\fI" + escaped(label) + "\\fR\n");
            text(argument.description());
        }
        spec.subcommands().values().stream().distinct().forEach(this::command);
    }

    private void text(String... lines) {
        for (String line : lines) {
            // \& keeps a line that starts with a dot or a quote from being read as a request.
            page.append(
                    "\\&" + escaped(line.replace("%n", " ").replace("%%", "%").strip()) + "\n");
        }
    }

    private static String escaped(String text) {
        return text.replace("\\", "\\e").replace("-", "\\-").replace("\n", " ");
    }
}
