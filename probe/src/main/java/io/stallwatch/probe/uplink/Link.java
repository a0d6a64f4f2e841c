package io.stallwatch.probe.uplink;

import io.grpc.ManagedChannel;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import io.stallwatch.client.Endpoint;
import io.stallwatch.v1.Batch;
import io.stallwatch.v1.IngestRequest;
import io.stallwatch.v1.IngestResponse;
import io.stallwatch.v1.IngestServiceGrpc;
import java.io.IOException;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/** One ingest stream, on a channel of its own. Replies queue up for the uplink's thread. */
final class Link implements AutoCloseable {
    private static final int MAX_QUEUED_REPLIES = 4_096;

    private final String probeId;
    private final ManagedChannel channel;
    private final StreamObserver<IngestRequest> requests;
    private final Queue<Reply> replies = new ConcurrentLinkedQueue<>();
    private volatile @Nullable Throwable failure;

    record Reply(IngestResponse response, long receivedNanos) {}

    /** {@code onNews} is called, on gRPC's thread, after each reply and at the end. */
    Link(Endpoint endpoint, String probeId, Runnable onNews) throws IOException {
        this.probeId = probeId;
        channel = endpoint.open();
        requests = IngestServiceGrpc.newStub(channel).ingest(new StreamObserver<>() {
            @Override
            public void onNext(IngestResponse response) {
                if (replies.size() < MAX_QUEUED_REPLIES) {
                    replies.add(new Reply(response, System.nanoTime()));
                }
                onNews.run();
            }

            @Override
            public void onError(Throwable error) {
                failure = error;
                onNews.run();
            }

            @Override
            public void onCompleted() {
                onError(Status.UNAVAILABLE
                        .withDescription("it ended the stream")
                        .asException());
            }
        });
    }

    void askTime() {
        requests.onNext(IngestRequest.newBuilder().setProbeId(probeId).build());
    }

    void send(Batch batch) {
        requests.onNext(
                IngestRequest.newBuilder().setProbeId(probeId).setBatch(batch).build());
    }

    Optional<Reply> poll() {
        return Optional.ofNullable(replies.poll());
    }

    Optional<Throwable> failure() {
        return Optional.ofNullable(failure);
    }

    @Override
    public void close() {
        channel.shutdownNow();
    }
}
