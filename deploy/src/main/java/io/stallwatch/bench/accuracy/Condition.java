package io.stallwatch.bench.accuracy;

import io.stallwatch.rig.Launcher;
import java.util.List;

/** What else is the case while the faults strike. */
enum Condition {
    /** Default settings: the slow log on, the latency monitor off. */
    PLAIN,
    /** A healthy application uses the server. */
    LOAD,
    /** Under that load, and the probe's user may only PING and INFO: no CONFIG, SLOWLOG or LATENCY. */
    REFUSED,
    /** The slow log is off. */
    NO_SLOWLOG,
    /** The latency monitor is on, which is the built-in tools at their best. */
    MONITOR,
    /** The probe runs as the user nobody. Needs root. */
    UNPRIVILEGED,
    /** The probe cannot see the server's process, as with a managed server. Needs root. */
    COUNTERS_ONLY;

    boolean hasLoad() {
        return this == LOAD || this == REFUSED;
    }

    List<String> serverOptions() {
        return switch (this) {
            case NO_SLOWLOG -> List.of("--slowlog-log-slower-than", "-1");
            case MONITOR -> List.of("--latency-monitor-threshold", "10");
            case REFUSED -> List.of("--user", "probe", "on", "nopass", "-@all", "+ping", "+info");
            default -> List.of();
        };
    }

    List<String> probeFlags() {
        return this == REFUSED ? List.of("--user", "probe") : List.of();
    }

    Launcher probeLauncher() {
        return switch (this) {
            case UNPRIVILEGED -> Launcher.unprivileged();
            case COUNTERS_ONLY ->
                Launcher.CHECKOUT.inside("unshare", "--pid", "--fork", "--mount-proc", "--kill-child");
            default -> Launcher.CHECKOUT;
        };
    }
}
