package io.stallwatch.aggregator.ingest;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.WireFormat;
import io.grpc.MethodDescriptor;
import io.stallwatch.v1.Batch;
import io.stallwatch.v1.IngestRequest;
import io.stallwatch.v1.MetricDescriptor;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;

/**
 * Parses an IngestRequest, and shares the metric descriptors that every batch repeats: parsing them and hashing their
 * names anew would cost more than the frames do. One event loop uses it.
 */
final class RequestReader implements MethodDescriptor.PrototypeMarshaller<IngestRequest> {
    private static final int BATCH_TAG = IngestRequest.BATCH_FIELD_NUMBER << 3 | WireFormat.WIRETYPE_LENGTH_DELIMITED;
    private static final int METRIC_TAG = Batch.METRICS_FIELD_NUMBER << 3 | WireFormat.WIRETYPE_LENGTH_DELIMITED;
    private static final int SLOTS = 1 << 14;
    private static final int MAX_SHARED_BYTES = 256;

    private final byte[][] sharedBytes = new byte[SLOTS][];
    private final MetricDescriptor[] shared = new MetricDescriptor[SLOTS];

    @Override
    public IngestRequest getMessagePrototype() {
        return IngestRequest.getDefaultInstance();
    }

    @Override
    public Class<IngestRequest> getMessageClass() {
        return IngestRequest.class;
    }

    @Override
    public InputStream stream(IngestRequest request) {
        return request.toByteString().newInput();
    }

    @Override
    public IngestRequest parse(InputStream stream) {
        try {
            byte[] bytes = stream.readAllBytes();
            IngestRequest.Builder request = IngestRequest.newBuilder();
            CodedInputStream in = CodedInputStream.newInstance(bytes);
            for (int start = 0, tag; (tag = in.readTag()) != 0; start = in.getTotalBytesRead()) {
                if (tag == BATCH_TAG) {
                    int outerLimit = in.pushLimit(in.readRawVarint32());
                    request.mergeBatch(readBatch(in, bytes));
                    in.popLimit(outerLimit);
                } else {
                    in.skipField(tag);
                    request.mergeFrom(bytes, start, in.getTotalBytesRead() - start);
                }
            }
            return request.build();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Protobuf lets a message be parsed in pieces: here, those between the descriptors. */
    private Batch readBatch(CodedInputStream in, byte[] bytes) throws IOException {
        Batch.Builder batch = Batch.newBuilder();
        int unparsed = in.getTotalBytesRead();
        for (int start = unparsed, tag; (tag = in.readTag()) != 0; start = in.getTotalBytesRead()) {
            if (tag != METRIC_TAG) {
                in.skipField(tag);
                continue;
            }
            if (start > unparsed) {
                batch.mergeFrom(bytes, unparsed, start - unparsed);
            }
            int length = in.readRawVarint32();
            in.skipRawBytes(length);
            unparsed = in.getTotalBytesRead();
            batch.addMetrics(descriptor(bytes, unparsed - length, unparsed));
        }
        return batch.mergeFrom(bytes, unparsed, in.getTotalBytesRead() - unparsed)
                .build();
    }

    private MetricDescriptor descriptor(byte[] bytes, int from, int to) throws IOException {
        int hash = 0;
        for (int i = from; i < to; i++) {
            hash = 31 * hash + bytes[i];
        }
        int slot = hash & (SLOTS - 1);
        byte[] known = sharedBytes[slot];
        if (known != null && Arrays.equals(known, 0, known.length, bytes, from, to)) {
            return shared[slot];
        }
        MetricDescriptor parsed = MetricDescriptor.parser().parseFrom(bytes, from, to - from);
        if (to - from <= MAX_SHARED_BYTES) {
            sharedBytes[slot] = Arrays.copyOfRange(bytes, from, to);
            shared[slot] = parsed;
        }
        return parsed;
    }
}
