package io.stallwatch.bench;

import io.stallwatch.bench.accuracy.Accuracy;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The table of benchmarks. Each is a command that returns 1 if it misses a target. */
@Command(
        name = "deploy/bench",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        subcommands = {
            Accuracy.class,
        })
public final class Bench {
    private Bench() {}

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new Bench())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(arguments));
    }
}
