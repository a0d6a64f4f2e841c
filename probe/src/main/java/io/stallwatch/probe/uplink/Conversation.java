package io.stallwatch.probe.uplink;

import io.stallwatch.client.Endpoint;
import io.stallwatch.probe.spool.Spool;
import io.stallwatch.probe.time.Timeline;
import io.stallwatch.v1.Batch;
import io.stallwatch.v1.IngestResponse;
import io.stallwatch.vocabulary.UserText;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.logging.Logger;

/** What is said on one link: clocks are compared, then live batches go at once and the backlog fills the gaps. */
final class Conversation implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(Conversation.class.getName());
    private static final long COMPARE_NANOS = Duration.ofSeconds(10).toNanos();

    /** A link that owes an answer and says nothing for this long is half-open, or its aggregator hangs. */
    private static final Duration SILENCE_LIMIT = Duration.ofSeconds(15);

    /** A live batch never queues behind more of the backlog than this. */
    private static final long BACKLOG_WINDOW_BYTES = 256 << 10;

    private static final long LIVE_WINDOW_BYTES = 2 << 20;

    private final Endpoint endpoint;
    private final Spool spool;
    private final Timeline timeline;
    private final Link link;
    private final Map<Long, Integer> inFlightSizes = new HashMap<>();
    private long inFlightBytes;
    private long replayedSequence;
    private boolean greeted;
    private boolean acknowledged;
    private boolean awaitsTime;
    private long askedTimeNanos;
    private long owedSinceNanos;
    private long workedNanos = System.nanoTime();
    private String refusal = "";

    Conversation(Endpoint endpoint, Spool spool, Timeline timeline, Runnable onNews) throws IOException {
        this.endpoint = endpoint;
        this.spool = spool;
        this.timeline = timeline;
        link = new Link(endpoint, spool.probeId(), onNews);
        askTime();
    }

    Endpoint endpoint() {
        return endpoint;
    }

    boolean hasBeenAcknowledged() {
        return acknowledged;
    }

    /** If there is no room for it now, it is part of the backlog. */
    void offerLive(Batch batch) {
        if (greeted && inFlightBytes < LIVE_WINDOW_BYTES) {
            send(batch);
        }
    }

    /** Takes the replies and sends what there is room for. Returns why the link is of no more use, if it is not. */
    Optional<String> work() {
        long nowNanos = System.nanoTime();
        // After a pause of our own, the answer may simply not have been read yet.
        owedSinceNanos = nowNanos - workedNanos > SILENCE_LIMIT.toNanos() / 3 ? nowNanos : owedSinceNanos;
        workedNanos = nowNanos;
        for (Optional<Link.Reply> reply = link.poll(); reply.isPresent(); reply = link.poll()) {
            take(reply.get().response(), reply.get().receivedNanos());
        }
        if (link.failure().isPresent()) {
            return link.failure().map(endpoint::explain);
        }
        if (isOwedAnAnswer() && nowNanos - owedSinceNanos > SILENCE_LIMIT.toNanos()) {
            return Optional.of(
                    "the aggregator at " + endpoint + " has not answered for " + SILENCE_LIMIT.toSeconds() + " s");
        }
        if (!awaitsTime && nowNanos - askedTimeNanos > COMPARE_NANOS) {
            askTime();
        }
        replay();
        return Optional.empty();
    }

    @Override
    public void close() {
        link.close();
    }

    private void replay() {
        while (greeted && inFlightBytes < BACKLOG_WINDOW_BYTES) {
            OptionalLong next = spool.after(replayedSequence);
            if (next.isEmpty()) {
                return;
            }
            replayedSequence = next.getAsLong();
            if (!inFlightSizes.containsKey(replayedSequence)) {
                spool.get(replayedSequence).ifPresent(this::send);
            }
        }
    }

    private void take(IngestResponse response, long receivedNanos) {
        if (response.getAcknowledgedSequencesCount() == 0) {
            if (awaitsTime && response.getNowUnixMicros() > 0) {
                timeline.compare(askedTimeNanos, receivedNanos, response.getNowUnixMicros());
            }
            awaitsTime = false;
            greeted = true;
            return;
        }
        // Only an acknowledgement is progress: an aggregator whose store hangs still tells the time.
        owedSinceNanos = receivedNanos;
        acknowledged = true;
        for (long sequence : response.getAcknowledgedSequencesList()) {
            Integer size = inFlightSizes.remove(sequence);
            if (size != null) {
                inFlightBytes -= size;
                spool.acknowledge(sequence);
            }
        }
        if (!response.getRefusal().isEmpty() && !response.getRefusal().equals(refusal)) {
            refusal = response.getRefusal();
            LOG.warning("the aggregator at " + endpoint + " refused some data: " + UserText.printable(refusal));
        }
    }

    private void send(Batch batch) {
        expectAnswer();
        inFlightSizes.put(batch.getSequence(), batch.getSerializedSize());
        inFlightBytes += batch.getSerializedSize();
        link.send(ClockShift.corrected(batch, timeline.skewMicros().orElse(0)));
    }

    private void askTime() {
        expectAnswer();
        awaitsTime = true;
        askedTimeNanos = System.nanoTime();
        link.askTime();
    }

    private void expectAnswer() {
        owedSinceNanos = isOwedAnAnswer() ? owedSinceNanos : System.nanoTime();
    }

    private boolean isOwedAnAnswer() {
        return awaitsTime || !inFlightSizes.isEmpty();
    }
}
