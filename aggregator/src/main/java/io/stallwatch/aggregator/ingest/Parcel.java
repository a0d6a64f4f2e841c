package io.stallwatch.aggregator.ingest;

import io.stallwatch.v1.IngestRequest;
import java.util.List;

/** One batch on its way from a stream to the store. */
final class Parcel {
    final IngestRequest request;
    final int bytes;
    final Sender sender;

    /** The first reason for which a part of it was refused, or empty. */
    String refusal = "";

    /** Hears the outcome, on the writer's thread. */
    interface Sender {
        void onDurable(List<Parcel> parcels);

        void onFailure(String reason);
    }

    Parcel(IngestRequest request, int bytes, Sender sender) {
        this.request = request;
        this.bytes = bytes;
        this.sender = sender;
    }

    void refusePart(String reason) {
        if (refusal.isEmpty()) {
            refusal = reason;
        }
    }
}
