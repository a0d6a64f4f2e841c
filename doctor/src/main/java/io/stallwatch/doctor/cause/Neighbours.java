package io.stallwatch.doctor.cause;

import io.stallwatch.v1.Culprit;
import io.stallwatch.v1.HostActivity;
import io.stallwatch.v1.Neighbour;
import io.stallwatch.vocabulary.Amounts;
import java.util.Comparator;
import java.util.Optional;

/** Names the other processes that a server had to share its host with. */
final class Neighbours {
    private static final long HEAVY_BYTES_PER_SECOND = 1 << 20;

    private Neighbours() {}

    static String describe(Neighbour other, Scene scene) {
        boolean ownChild = other.getParentPid() > 0
                && other.getParentPid() == scene.instance.getProcess().getPid();
        return (ownChild ? "its own save" : other.getName()) + " (pid " + other.getPid() + ")";
    }

    /** Adds the file, the busy disk and whoever was writing, to a claim on time spent waiting for a disk. */
    static Claim blameWriter(Claim claim, String file, Scene scene) {
        HostActivity host = scene.evidence.getHost();
        Optional<Neighbour> writer = host.getNeighboursList().stream()
                .filter(other -> other.getPid() != scene.instance.getProcess().getPid())
                .filter(other -> other.getWrittenBytesPerSecond() >= HEAVY_BYTES_PER_SECOND)
                .max(Comparator.comparingLong(Neighbour::getWrittenBytesPerSecond));
        Culprit.Builder culprit = Culprit.newBuilder().setFile(file);
        claim.becauseIf(
                host.getDiskBusyMicros() * 2 > claim.micros,
                "Disk " + host.getBusiestDisk() + " was busy for " + Amounts.duration(host.getDiskBusyMicros())
                        + ", and took " + Amounts.bytes(host.getDiskWrittenBytes()) + ".");
        writer.ifPresent(other -> {
            culprit.setProcess(other);
            claim.because("Meanwhile " + describe(other, scene) + " wrote "
                    + Amounts.bytes(other.getWrittenBytesPerSecond()) + " a second.");
        });
        return claim.by(culprit.build());
    }
}
