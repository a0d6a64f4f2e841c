package io.stallwatch.probe.redis;

import java.io.IOException;

/** The server is there, and the probe's password, user or TLS settings do not get it in. */
public final class RefusedException extends IOException {
    private static final long serialVersionUID = 1;

    public RefusedException(String message) {
        super(message);
    }
}
