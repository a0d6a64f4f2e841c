package io.stallwatch.aggregator.store;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;

/** Reads stored protobuf messages. */
public final class Messages {
    private Messages() {}

    public static <T> T parse(Parser<T> parser, byte[] bytes) {
        try {
            return parser.parseFrom(bytes);
        } catch (InvalidProtocolBufferException e) {
            throw new StoreException("a stored record is damaged; restore the data directory from a backup", e);
        }
    }
}
