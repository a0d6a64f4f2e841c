package io.stallwatch.aggregator.store.rocks;

import io.stallwatch.aggregator.store.TimeSpan;

/** The widths at which frames are kept. Ten minutes lets the doctor cover an hour in a few reads. */
enum Tier {
    /** A block for each minute. */
    SECONDS(Table.SECONDS, 60),
    MINUTES(Table.MINUTES, 60),
    TEN_MINUTES(Table.TEN_MINUTES, 600),
    HOURS(Table.HOURS, 3600);

    final Table table;
    final long rowSeconds;

    Tier(Table table, long rowSeconds) {
        this.table = table;
        this.rowSeconds = rowSeconds;
    }

    /** The coarsest tier whose rows each fall into one step. */
    static Tier forStep(long stepSeconds) {
        Tier tier = HOURS;
        while (tier != SECONDS && stepSeconds % tier.rowSeconds != 0) {
            tier = tier.finer();
        }
        return tier;
    }

    Tier finer() {
        return switch (this) {
            case HOURS -> TEN_MINUTES;
            case TEN_MINUTES -> MINUTES;
            case MINUTES, SECONDS -> SECONDS;
        };
    }

    long startOf(long second) {
        return second - second % rowSeconds;
    }

    byte[] key(Series series, long second) {
        return table.key(series.owner, startOf(second) * TimeSpan.MICROS_PER_SECOND, Table.NOTHING);
    }
}
