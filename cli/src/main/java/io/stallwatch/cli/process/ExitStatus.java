package io.stallwatch.cli.process;

/** The statuses with which a command ends. */
public final class ExitStatus {
    public static final int DONE = 0;

    /** A finding reached {@code --fail-on}. */
    public static final int FINDING = 1;

    /** Bad usage, configuration or input. Trying again will not help. */
    public static final int BAD_INPUT = 2;

    /** A server could not be reached, or refused us. */
    public static final int UNREACHABLE = 3;

    /** A defect in Stallwatch itself; EX_SOFTWARE of sysexits.h. */
    public static final int DEFECT = 70;

    private ExitStatus() {}
}
