package io.stallwatch.cli.process;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Ends a command with a message that names the cause and the way out, and no stack trace. */
public final class CommandFailure extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final int status;

    private CommandFailure(int status, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.status = status;
    }

    public static CommandFailure badInput(String message) {
        return new CommandFailure(ExitStatus.BAD_INPUT, message, null);
    }

    public static CommandFailure badInput(String message, Throwable cause) {
        return new CommandFailure(ExitStatus.BAD_INPUT, message, cause);
    }

    public static CommandFailure unreachable(String message) {
        return new CommandFailure(ExitStatus.UNREACHABLE, message, null);
    }

    public static CommandFailure unreachable(String message, Throwable cause) {
        return new CommandFailure(ExitStatus.UNREACHABLE, message, cause);
    }

    /** "cannot read probe.yaml: no such file", for an {@code action} of "read probe.yaml". */
    public static CommandFailure cannot(String action, IOException cause) {
        return badInput("cannot " + action + ": " + reason(cause), cause);
    }

    /** Any other exception that a command lets escape is a defect. */
    public static CommandFailure of(Exception problem) {
        return problem instanceof CommandFailure failure
                ? failure
                : new CommandFailure(
                        ExitStatus.DEFECT,
                        "internal error: " + problem + "; run again with STALLWATCH_DEBUG=1 for a trace to report",
                        problem);
    }

    public int status() {
        return status;
    }

    /** One line for each problem. An indented line goes on from the one before. */
    public List<String> lines() {
        return String.valueOf(getMessage()).lines().toList();
    }

    private static String reason(IOException problem) {
        if (problem instanceof NoSuchFileException) {
            return "no such file";
        } else if (problem instanceof AccessDeniedException) {
            return "permission denied";
        }
        String reason = problem instanceof FileSystemException file ? file.getReason() : problem.getMessage();
        return Objects.requireNonNullElse(reason, problem.toString()).toLowerCase(Locale.ROOT);
    }
}
