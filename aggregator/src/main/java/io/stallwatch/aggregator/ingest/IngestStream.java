package io.stallwatch.aggregator.ingest;

import io.stallwatch.aggregator.web.Calls;
import io.stallwatch.aggregator.work.Clocks;
import io.stallwatch.v1.IngestRequest;
import io.stallwatch.v1.IngestResponse;
import io.stallwatch.v1.IngestServiceGrpc;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.grpc.common.GrpcStatus;
import io.vertx.grpc.server.GrpcServerRequest;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * One probe's stream, on its event loop. While the store is behind, the stream is not read, so HTTP/2's flow control
 * holds the probe back and its batches wait in its spool.
 */
public final class IngestStream implements Parcel.Sender {
    private static final int MAX_STREAMS = 20_000;
    private static final int MAX_UNACKNOWLEDGED = 256;
    private static final int MAX_PROBE_ID_LENGTH = 128;

    private final GrpcServerRequest<IngestRequest, IngestResponse> call;
    private final BatchWriter writer;
    private final Clock clock;
    private final AtomicInteger streams;
    private final Context context = Vertx.currentContext();
    private long idleTimer;
    private int unacknowledged;
    private boolean heard;
    private boolean paused;
    private boolean inputEnded;
    private boolean closed;

    private IngestStream(
            GrpcServerRequest<IngestRequest, IngestResponse> call,
            BatchWriter writer,
            Clock clock,
            AtomicInteger streams) {
        this.call = call;
        this.writer = writer;
        this.clock = clock;
        this.streams = streams;
    }

    /**
     * Adds the Ingest call.
     *
     * @param idleLimit a stream that is silent for this long, up to twice, is taken for half-open and is ended
     */
    public static void serve(Calls calls, BatchWriter writer, Clock clock, Duration idleLimit) {
        AtomicInteger streams = new AtomicInteger();
        var method = IngestServiceGrpc.getIngestMethod();
        calls.stream(
                method.toBuilder().setRequestMarshaller(new RequestReader()).build(),
                call -> new IngestStream(call, writer, clock, streams).start(idleLimit));
    }

    @Override
    public void onDurable(List<Parcel> parcels) {
        IngestResponse.Builder response = IngestResponse.newBuilder();
        for (Parcel parcel : parcels) {
            response.addAcknowledgedSequences(parcel.request.getBatch().getSequence());
            if (response.getRefusal().isEmpty()) {
                response.setRefusal(parcel.refusal);
            }
        }
        Calls.onLoop(context, () -> {
            unacknowledged -= response.getAcknowledgedSequencesCount();
            respond(response);
        });
    }

    @Override
    public void onFailure(String reason) {
        Calls.onLoop(context, () -> end(GrpcStatus.UNAVAILABLE, "the aggregator cannot store batches: " + reason));
    }

    private void start(Duration idleLimit) {
        idleTimer = context.owner().setPeriodic(idleLimit.toMillis(), unused -> checkIdle(idleLimit));
        Calls.onGone(call, this::release);
        call.response().drainHandler(unused -> regulate());
        call.handler(this::onRequest).endHandler(unused -> {
            inputEnded = true;
            regulate();
        });
        call.invalidMessageHandler(problem -> end(GrpcStatus.RESOURCE_EXHAUSTED, Calls.describe(problem)));
        if (streams.incrementAndGet() > MAX_STREAMS) {
            end(GrpcStatus.RESOURCE_EXHAUSTED, "the aggregator has its limit of " + MAX_STREAMS + " probes");
        }
    }

    private void onRequest(IngestRequest request) {
        heard = true;
        if (closed) {
            return;
        }
        if (!request.hasBatch()) {
            respond(IngestResponse.newBuilder());
        } else if (request.getProbeId().isEmpty() || request.getProbeId().length() > MAX_PROBE_ID_LENGTH) {
            end(GrpcStatus.INVALID_ARGUMENT, "probe_id: must have 1 to " + MAX_PROBE_ID_LENGTH + " characters");
        } else {
            unacknowledged++;
            writer.submit(new Parcel(request, request.getSerializedSize(), this));
            regulate();
        }
    }

    private void respond(IngestResponse.Builder response) {
        if (!closed) {
            call.response()
                    .write(response.setNowUnixMicros(Clocks.micros(clock)).build());
            regulate();
        }
    }

    private void regulate() {
        if (closed) {
            return;
        }
        if (inputEnded && unacknowledged == 0) {
            end(GrpcStatus.OK, "");
            return;
        }
        boolean full = unacknowledged >= MAX_UNACKNOWLEDGED
                || (unacknowledged > 0 && writer.isOverloaded())
                || call.response().writeQueueFull();
        if (full != paused) {
            paused = full;
            if (full) {
                call.pause();
            } else {
                call.resume();
            }
        }
    }

    private void checkIdle(Duration idleLimit) {
        if (!heard && unacknowledged == 0) {
            end(GrpcStatus.UNAVAILABLE, "the probe has sent nothing for " + idleLimit.toSeconds() + " s");
            call.connection().close();
        }
        heard = false;
    }

    private void end(GrpcStatus status, String message) {
        if (!closed) {
            release();
            Calls.end(call, status, message);
            call.resume();
        }
    }

    private void release() {
        if (!closed) {
            closed = true;
            streams.decrementAndGet();
            context.owner().cancelTimer(idleTimer);
        }
    }
}
