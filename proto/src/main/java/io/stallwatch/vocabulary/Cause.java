package io.stallwatch.vocabulary;

import java.util.Locale;

/** The causes that this version names. On the wire a cause is a string, so that old clients survive new ones. */
public enum Cause {
    SLOW_COMMAND,
    SLOW_SCRIPT,
    BIG_KEY_FREE,
    BIG_VALUE,
    FORK,
    HUGE_PAGES,
    MASS_EXPIRY,
    EVICTION,
    DEFRAG,
    REHASH,
    FULL_RESYNC,
    OVERLOAD,
    CONNECTION_STORM,
    PUBSUB_FANOUT,
    SWAP,
    AOF_DISK,
    DISK_IO,
    CPU_THROTTLED,
    CPU_CONTENTION,
    HOST_STALL,
    PROCESS_STOPPED,
    CLIENT_PAUSE,
    NETWORK,
    UNKNOWN;

    private final String id = name().toLowerCase(Locale.ROOT).replace('_', '-');

    /** The name on the wire, such as {@code slow-command}. */
    public String id() {
        return id;
    }
}
