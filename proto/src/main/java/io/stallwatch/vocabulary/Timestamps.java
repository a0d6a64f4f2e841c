package io.stallwatch.vocabulary;

import com.google.protobuf.Timestamp;
import java.time.Instant;

/** Converts the API's timestamps. */
public final class Timestamps {
    private Timestamps() {}

    public static Timestamp of(Instant time) {
        return Timestamp.newBuilder()
                .setSeconds(time.getEpochSecond())
                .setNanos(time.getNano())
                .build();
    }

    public static Timestamp ofMicros(long unixMicros) {
        return Timestamp.newBuilder()
                .setSeconds(Math.floorDiv(unixMicros, 1_000_000))
                .setNanos(Math.floorMod(unixMicros, 1_000_000) * 1_000)
                .build();
    }

    public static Instant toInstant(Timestamp time) {
        return Instant.ofEpochSecond(time.getSeconds(), time.getNanos());
    }

    public static long toMicros(Timestamp time) {
        return time.getSeconds() * 1_000_000 + time.getNanos() / 1_000;
    }
}
