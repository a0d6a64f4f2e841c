package io.stallwatch.probe.counters;

import io.stallwatch.probe.redis.ErrorReply;
import io.stallwatch.v1.BlindSpot;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Whether the server lets the probe use one command. A refused one is asked for seldom, to spare the ACL log. */
final class Permission {
    private static final long RETRY_NANOS = Duration.ofMinutes(1).toNanos();

    private final String subject;
    private final String command;
    private final String aclRules;
    private @Nullable BlindSpot refusal;
    private long refusedNanos;

    Permission(String subject, String command, String aclRules) {
        this.subject = subject;
        this.command = command;
        this.aclRules = aclRules;
    }

    boolean isWorthAsking() {
        return refusal == null || System.nanoTime() - refusedNanos > RETRY_NANOS;
    }

    /** Returns whether the reply is an answer and not an error. */
    boolean accepts(@Nullable Object reply) {
        if (!(reply instanceof ErrorReply error)) {
            refusal = null;
            return true;
        }
        if (!error.isPassing()) {
            refusedNanos = System.nanoTime();
            refusal = BlindSpot.newBuilder()
                    .setSubject(subject)
                    .setReason("the server refuses " + command)
                    .setFix(
                            error.code().equals("NOPERM")
                                    ? "ACL SETUSER <the probe's user> " + aclRules
                                    : "Stop renaming or disabling " + command + ", and limit it with an ACL")
                    .build();
        }
        return false;
    }

    Optional<BlindSpot> blindSpot() {
        return Optional.ofNullable(refusal);
    }
}
