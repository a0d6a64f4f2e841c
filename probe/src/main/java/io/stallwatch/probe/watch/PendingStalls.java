package io.stallwatch.probe.watch;

import io.stallwatch.probe.ping.RecordedStall;
import io.stallwatch.probe.time.Timeline;
import io.stallwatch.v1.CounterWindow;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Neighbour;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.LongFunction;

/** Stalls that have ended and wait for the counters that follow them, and for the survey of neighbours. */
final class PendingStalls {
    /** If INFO does not come, as when the server has died, a stall goes out with what there is. */
    private static final long PATIENCE_NANOS = Duration.ofSeconds(2).toNanos();

    private final Deque<RecordedStall> withoutCounters = new ArrayDeque<>();
    private final Deque<RecordedStall> withCounters = new ArrayDeque<>();
    private final Timeline timeline;
    private long labelledStartNanos;
    private long startUnixMicros;

    PendingStalls(Timeline timeline) {
        this.timeline = timeline;
    }

    synchronized void add(RecordedStall stall) {
        // The start is a stall's identity, so its label must outlast a step of the clock.
        if (stall.startNanos() != labelledStartNanos) {
            labelledStartNanos = stall.startNanos();
            startUnixMicros = timeline.unixMicros(stall.startNanos());
        }
        Evidence labelled =
                stall.evidence().toBuilder().setStartUnixMicros(startUnixMicros).build();
        (labelled.getOngoing() ? withCounters : withoutCounters).add(with(stall, labelled));
    }

    /** When the oldest stall that needs counters began. */
    synchronized OptionalLong oldestStartNanos() {
        return withoutCounters.isEmpty()
                ? OptionalLong.empty()
                : OptionalLong.of(withoutCounters.getFirst().startNanos());
    }

    /** Gives counters to the stalls that INFO surely followed. One that was asked earlier may just have been read late. */
    synchronized void attach(long askedNanos, long answeredNanos, LongFunction<Optional<CounterWindow>> windowSince) {
        while (!withoutCounters.isEmpty()
                && withoutCounters.getFirst().startNanos() - askedNanos <= 0
                && withoutCounters.getFirst().endNanos() - answeredNanos <= 0) {
            RecordedStall stall = withoutCounters.removeFirst();
            Evidence.Builder evidence = stall.evidence().toBuilder();
            windowSince.apply(stall.startNanos()).ifPresent(evidence::setCounters);
            withCounters.add(with(stall, evidence.build()));
        }
    }

    /** Hands over the stalls that are complete, or that have waited long enough. */
    synchronized void release(long nowNanos, boolean all, Consumer<Evidence> finished) {
        while (!withoutCounters.isEmpty()
                && (all || nowNanos - withoutCounters.getFirst().endNanos() > PATIENCE_NANOS)) {
            withCounters.add(withoutCounters.removeFirst());
        }
        withCounters.removeIf(stall -> {
            boolean ready = all || stall.neighbours().isDone() || nowNanos - stall.endNanos() > PATIENCE_NANOS;
            if (ready) {
                List<Neighbour> neighbours = stall.neighbours().getNow(List.of());
                Evidence.Builder evidence = stall.evidence().toBuilder();
                if (!neighbours.isEmpty()) {
                    evidence.getHostBuilder().addAllNeighbours(neighbours);
                }
                finished.accept(evidence.build());
            }
            return ready;
        });
    }

    private static RecordedStall with(RecordedStall stall, Evidence evidence) {
        return new RecordedStall(stall.startNanos(), stall.endNanos(), evidence, stall.neighbours());
    }
}
