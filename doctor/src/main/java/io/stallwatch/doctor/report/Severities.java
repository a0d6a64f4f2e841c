package io.stallwatch.doctor.report;

import io.stallwatch.v1.Severity;

/** How long a stall has to be to matter. */
public final class Severities {
    public static final long CRITICAL_MICROS = 500_000;
    public static final long WARNING_MICROS = 100_000;

    /** Stalls of this length are a warning once they repeat. */
    public static final long REPEATED_MICROS = 20_000;

    private static final int REPEATS = 3;

    private Severities() {}

    /** For stalls of which the longest took {@code worstMicros}, and {@code repeats} took 20 ms or more. */
    public static Severity ofStalls(long worstMicros, long repeats) {
        return worstMicros >= CRITICAL_MICROS ? Severity.SEVERITY_CRITICAL : warningIf(hurts(worstMicros, repeats));
    }

    /** Whether so many stalls of this length deserve a warning. */
    public static boolean hurts(long micros, long count) {
        return micros >= WARNING_MICROS || (micros >= REPEATED_MICROS && count >= REPEATS);
    }

    public static Severity warningIf(boolean serious) {
        return serious ? Severity.SEVERITY_WARNING : Severity.SEVERITY_INFO;
    }
}
