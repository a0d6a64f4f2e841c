package io.stallwatch.doctor.cause;

import io.stallwatch.v1.CommandActivity;
import io.stallwatch.v1.CounterWindow;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.LatencyEvent;
import io.stallwatch.vocabulary.Metric;

/**
 * The server's counters around a stall. They also cover up to a second of ordinary work, and in a storm other stalls,
 * so most questions are about the excess over what is usual, and about this stall's share of that.
 */
final class Window {
    /** Ordinary load varies about this much from one second to the next. */
    static final double TOLERANCE = 1.25;

    /** A stall is measured from the first PING that meets it, so the event behind it may be this much longer. */
    private static final long HEAD_START_MICROS = 15_000;

    private final CounterWindow counters;
    private final long stallMicros;

    Window(Evidence evidence) {
        counters = evidence.getCounters();
        stallMicros = Math.max(1, evidence.getDurationMicros());
    }

    CounterWindow raw() {
        return counters;
    }

    boolean has(Metric counter) {
        return counters.containsDeltas(counter.id());
    }

    long delta(Metric counter) {
        return counters.getDeltasOrDefault(counter.id(), 0);
    }

    long before(Metric gauge) {
        return counters.getBeforeOrDefault(gauge.id(), 0);
    }

    long after(Metric gauge) {
        return counters.getAfterOrDefault(gauge.id(), 0);
    }

    long larger(Metric gauge) {
        return Math.max(before(gauge), after(gauge));
    }

    long growth(Metric gauge) {
        return after(gauge) - before(gauge);
    }

    /** What the counter grew beyond its ordinary growth outside the stalls. */
    long excess(Metric counter) {
        return Math.max(0, delta(counter) - Math.round(TOLERANCE * usually(counter, freeMicros())));
    }

    /** What a counter ordinarily grows in this much time. */
    double usually(Metric counter, long micros) {
        return counters.getUsualPerSecondOrDefault(counter.id(), 0) * (micros / 1e6);
    }

    /** A command's calls beyond those that it ordinarily gets in the whole window. */
    long extraCalls(CommandActivity command) {
        return callsBeyond(command, counters.getWindowMicros());
    }

    /** A command's calls beyond those that it ordinarily gets outside the stalls. */
    long callsInStalls(CommandActivity command) {
        return callsBeyond(command, freeMicros());
    }

    /** The part of the window that was not stalled. */
    long freeMicros() {
        return Math.max(0, counters.getWindowMicros() - stalledMicros());
    }

    long stalledMicros() {
        return Math.max(stallMicros, counters.getStalledMicros());
    }

    /** This stall's part of something that is spread over all the window's stalls. */
    long share(double total) {
        return Math.round(total * stallMicros / stalledMicros());
    }

    /** Whether one uninterrupted event of this length can have been this stall and not another in the window. */
    boolean fits(long eventMicros) {
        boolean alone = stalledMicros() <= stallMicros * TOLERANCE;
        return alone || eventMicros <= stallMicros * TOLERANCE + HEAD_START_MICROS;
    }

    /** The longest sample that fits, of the latency monitor's events whose names start so; 0 if there is none. */
    long monitoredMicros(String prefix) {
        return counters.getLatencyEventsList().stream()
                .filter(event -> event.getEvent().startsWith(prefix))
                .mapToLong(LatencyEvent::getDurationMicros)
                .filter(this::fits)
                .max()
                .orElse(0);
    }

    private static long callsBeyond(CommandActivity command, long micros) {
        return Math.max(
                0, command.getCalls() - Math.round(TOLERANCE * command.getUsualCallsPerSecond() * micros / 1e6));
    }
}
