package io.stallwatch.aggregator.security;

import java.util.Locale;

/** What a token or a client certificate may do. */
public enum Role {
    INGEST,
    READ,
    ADMIN;

    /** As files and messages spell it. */
    public String word() {
        return name().toLowerCase(Locale.ROOT);
    }

    boolean covers(Role needed) {
        return this == needed || (this == ADMIN && needed == READ);
    }
}
