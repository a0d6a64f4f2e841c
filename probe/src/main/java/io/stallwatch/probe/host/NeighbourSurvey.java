package io.stallwatch.probe.host;

import io.stallwatch.probe.linux.ProcFs;
import io.stallwatch.probe.linux.ProcessTable;
import io.stallwatch.probe.time.Loop;
import io.stallwatch.v1.Neighbour;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Finds who is using the CPUs and disks. It walks every process, so it runs only on request, and seldom. */
public final class NeighbourSurvey implements AutoCloseable {
    /** CPU time is counted in steps of 10 ms; a shorter look could not rank processes. */
    private static final long LOOK_NANOS = Duration.ofMillis(50).toNanos();

    private static final long REUSE_NANOS = Duration.ofSeconds(1).toNanos();

    private final ProcFs proc;
    private final Loop loop = new Loop("neighbours", this::step);
    private CompletableFuture<List<Neighbour>> survey = CompletableFuture.completedFuture(List.of());
    private long askedNanos = System.nanoTime() - REUSE_NANOS;

    NeighbourSurvey(ProcFs proc) {
        this.proc = proc;
    }

    void start() {
        loop.start();
    }

    /** Starts a survey, or shares one that began within the last second. */
    public synchronized CompletableFuture<List<Neighbour>> request() {
        if (survey.isDone() && System.nanoTime() - askedNanos >= REUSE_NANOS) {
            askedNanos = System.nanoTime();
            survey = new CompletableFuture<>();
            loop.wake();
        }
        return survey;
    }

    @Override
    public void close() {
        loop.close();
    }

    private synchronized CompletableFuture<List<Neighbour>> current() {
        return survey;
    }

    private void step() {
        CompletableFuture<List<Neighbour>> wanted = current();
        if (wanted.isDone()) {
            loop.napUntil(System.nanoTime() + Duration.ofHours(1).toNanos());
            return;
        }
        long startNanos = System.nanoTime();
        ProcessTable earlier = new ProcessTable(proc);
        loop.sleepUntil(startNanos + LOOK_NANOS);
        long ownPid = ProcessHandle.current().pid();
        wanted.complete(new ProcessTable(proc)
                .busiestSince(earlier).stream()
                        .filter(neighbour -> neighbour.getPid() != ownPid)
                        .toList());
    }
}
