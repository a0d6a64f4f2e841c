package io.stallwatch.cli.output;

import com.google.protobuf.Message;
import java.util.function.Consumer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The {@code --format} flag of a command that prints text or JSON. */
public final class OutputOptions {
    private enum Format {
        TEXT,
        JSON
    }

    @Spec(Spec.Target.MIXEE)
    private CommandSpec command;

    @Option(names = "--format", paramLabel = "FORMAT", description = "text (the default) or json.")
    private Format format = Format.TEXT;

    public boolean isJson() {
        return format == Format.JSON;
    }

    public Terminal terminal() {
        return Terminal.of(command);
    }

    /** Prints the answer as JSON, or lets {@code text} show it. */
    public void print(Message answer, Consumer<Terminal> text) {
        if (isJson()) {
            terminal().json(answer);
        } else {
            text.accept(terminal());
        }
    }
}
