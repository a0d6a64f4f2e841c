package io.stallwatch.lab.fault;

/** This machine cannot stage a fault. */
public final class UnavailableException extends RuntimeException {
    private static final long serialVersionUID = 1;

    UnavailableException(String reason) {
        super(reason);
    }

    UnavailableException(RuntimeException failure) {
        super(failure.getMessage(), failure);
    }
}
