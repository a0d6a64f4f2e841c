package io.stallwatch.bench.store;

import io.grpc.ManagedChannel;
import io.grpc.stub.StreamObserver;
import io.stallwatch.client.Endpoint;
import io.stallwatch.lab.Waiting;
import io.stallwatch.v1.IngestRequest;
import io.stallwatch.v1.IngestResponse;
import io.stallwatch.v1.IngestServiceGrpc;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** One simulated probe's connection and stream. */
final class Feeder implements StreamObserver<IngestResponse>, AutoCloseable {
    private static final int WINDOW = 512;

    private final ManagedChannel channel;
    private final StreamObserver<IngestRequest> requests;
    private final Map<Long, Long> sentNanos = new ConcurrentHashMap<>();
    private final AtomicLong longestWaitNanos = new AtomicLong();
    private volatile String failure = "";

    Feeder(String address) {
        try {
            channel = Endpoint.parse(address).open();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        requests = IngestServiceGrpc.newStub(channel).ingest(this);
    }

    void send(IngestRequest request) {
        if (sentNanos.size() >= WINDOW) {
            awaitAtMost(WINDOW / 2);
        }
        sentNanos.put(request.getBatch().getSequence(), System.nanoTime());
        requests.onNext(request);
    }

    void awaitAtMost(int unacknowledged) {
        Waiting.until("acknowledgements", Duration.ofMinutes(2), () -> {
            if (!failure.isEmpty()) {
                throw new IllegalStateException(failure);
            }
            return sentNanos.size() <= unacknowledged;
        });
    }

    /** The longest wait for an acknowledgement since the last call. */
    long takeLongestWaitNanos() {
        return longestWaitNanos.getAndSet(0);
    }

    @Override
    public void onNext(IngestResponse response) {
        if (!response.getRefusal().isEmpty()) {
            failure = response.getRefusal();
        }
        for (long sequence : response.getAcknowledgedSequencesList()) {
            sentNanos.computeIfPresent(sequence, (unused, nanos) -> {
                longestWaitNanos.accumulateAndGet(System.nanoTime() - nanos, Math::max);
                return null;
            });
        }
    }

    @Override
    public void onError(Throwable problem) {
        failure = problem.toString();
    }

    @Override
    public void onCompleted() {
        failure = "the aggregator ended the stream";
    }

    @Override
    public void close() {
        channel.shutdownNow();
    }
}
