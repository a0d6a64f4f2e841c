package io.stallwatch.aggregator.ingest;

import io.stallwatch.v1.Stall;
import io.stallwatch.vocabulary.Timestamps;

/** A stall's identity. */
record StallKey(String instance, long startMicros) {
    static StallKey of(Stall stall) {
        return new StallKey(stall.getInstance(), Timestamps.toMicros(stall.getStartTime()));
    }

    static StallKey parse(String text) {
        int space = text.indexOf(' ');
        return new StallKey(text.substring(space + 1), Long.parseLong(text.substring(0, space)));
    }

    String text() {
        return startMicros + " " + instance;
    }
}
