package io.stallwatch.probe.ping;

import io.stallwatch.probe.linux.LinuxProcess;
import java.util.Optional;

/** Where a server runs: whether on this host, and as which process if /proc shows it. */
public record Placement(boolean local, Optional<LinuxProcess> process) {
    public static final Placement REMOTE = new Placement(false, Optional.empty());
}
