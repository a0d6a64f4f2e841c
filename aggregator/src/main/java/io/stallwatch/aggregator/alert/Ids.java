package io.stallwatch.aggregator.alert;

import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;

/** Random ids for alerts, groups and silences. */
final class Ids {
    private Ids() {}

    static String next() {
        return HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
    }
}
