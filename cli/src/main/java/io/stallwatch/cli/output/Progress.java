package io.stallwatch.cli.output;

import io.stallwatch.vocabulary.UserText;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.function.Supplier;
import picocli.CommandLine.Model.CommandSpec;

/** Says on standard error how far a command is: on one line in a terminal, and every few seconds elsewhere. */
public final class Progress implements AutoCloseable {
    private final PrintWriter err;
    private final boolean terminal = Terminal.isTerminal(2) && !"dumb".equals(System.getenv("TERM"));
    private long dueNanos = System.nanoTime();

    public Progress(CommandSpec command) {
        err = command.commandLine().getErr();
    }

    public void show(Supplier<String> state) {
        if (System.nanoTime() - dueNanos >= 0) {
            dueNanos = System.nanoTime()
                    + Duration.ofMillis(terminal ? 200 : 5_000).toNanos();
            String text = UserText.printable(state.get());
            err.print(terminal ? "\r\033[K" + text : text + System.lineSeparator());
            err.flush();
        }
    }

    /** Wipes the line, before something else is printed. */
    public void clear() {
        if (terminal) {
            err.print("\r\033[K");
            err.flush();
        }
    }

    @Override
    public void close() {
        clear();
    }
}
