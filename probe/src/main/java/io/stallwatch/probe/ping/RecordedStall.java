package io.stallwatch.probe.ping;

import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Neighbour;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A stall as the flight recorder saw it. The evidence still lacks its instance, its time label and the counters. */
public record RecordedStall(
        long startNanos, long endNanos, Evidence evidence, CompletableFuture<List<Neighbour>> neighbours) {
    static final CompletableFuture<List<Neighbour>> NO_SURVEY = CompletableFuture.completedFuture(List.of());
}
