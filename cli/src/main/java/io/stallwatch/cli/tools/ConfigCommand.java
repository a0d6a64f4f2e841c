package io.stallwatch.cli.tools;

import io.stallwatch.cli.aggregator.AggregatorConfig;
import io.stallwatch.cli.config.ConfigFile;
import io.stallwatch.cli.config.Section;
import io.stallwatch.cli.input.Spelling;
import io.stallwatch.cli.output.Terminal;
import io.stallwatch.cli.probe.ProbeConfig;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(synopsisSubcommandLabel = "COMMAND")
final class ConfigCommand {
    /** Keys that only the probe's file has. */
    private static final Set<String> PROBE_KEYS = Set.of(
            "aggregator",
            "servers",
            "redis",
            "discover",
            "members",
            "host_name",
            "labels",
            "ping_interval",
            "stall_threshold",
            "spool_limit");

    private enum Service {
        PROBE,
        AGGREGATOR
    }

    @Spec
    private CommandSpec command;

    @Command(name = "check", header = "List all the mistakes in a probe's or an aggregator's file, each with its line.")
    void check(
            @Parameters(paramLabel = "FILE", description = "The YAML file.") Path file,
            @Option(
                            names = "--service",
                            paramLabel = "SERVICE",
                            description = "probe or aggregator. Default: by the file's name, or else its keys.")
                    @Nullable
                    Service named) {
        Service service = ConfigFile.read(file, section -> {
            Service guessed = named == null ? guess(file, section) : named;
            if (guessed == Service.PROBE) {
                ProbeConfig.from(section);
            } else {
                AggregatorConfig.from(section);
            }
            return guessed;
        });
        Terminal.of(command)
                .line(file + " is a valid configuration for the "
                        + service.name().toLowerCase(Locale.ROOT) + '.');
    }

    private static Service guess(Path file, Section section) {
        String name = String.valueOf(file.getFileName()).toLowerCase(Locale.ROOT);
        if (name.contains("probe") != name.contains("aggregator")) {
            return name.contains("probe") ? Service.PROBE : Service.AGGREGATOR;
        }
        boolean probe = section.keys().stream()
                .anyMatch(key -> Spelling.nearest(key, PROBE_KEYS).isPresent());
        return probe ? Service.PROBE : Service.AGGREGATOR;
    }
}
