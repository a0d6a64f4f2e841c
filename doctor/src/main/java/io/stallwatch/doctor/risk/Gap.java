package io.stallwatch.doctor.risk;

import io.stallwatch.v1.BlindSpot;
import java.util.Collection;

/** A kind of fact that a rule needed and did not get. */
enum Gap {
    SETTINGS("the server's settings could not be read", "ACL SETUSER USER +config|get, for the probe's user."),
    COUNTERS(
            "INFO was refused, or lacks the counters in this version",
            "ACL SETUSER USER +info, for the probe's user; some counters need Redis 6.2 or later."),
    PROCESS(
            "the server's process and host are out of the probe's sight",
            "Run a probe on the server's own host, where /proc shows the process."),
    INTERRUPTS("the network card's interrupts could not be placed", "cat /proc/interrupts"),
    FLOOR("too few seconds were measured", "Look at 10 s or more, or run 'stallwatch intrinsic' on the host."),
    FORK_TIME("the server has not forked at this size", "BGSAVE, off-peak: the fork will stall it once.");

    private final String reason;
    private final String fix;

    Gap(String reason, String fix) {
        this.reason = reason;
        this.fix = fix;
    }

    BlindSpot blindSpot(Collection<String> rules, Collection<String> instances) {
        return BlindSpot.newBuilder()
                .setSubject((rules.size() == 1 ? "the risk " : "the risks ") + String.join(", ", rules))
                .setReason(reason)
                .setFix(fix)
                .addAllInstances(instances)
                .build();
    }
}
