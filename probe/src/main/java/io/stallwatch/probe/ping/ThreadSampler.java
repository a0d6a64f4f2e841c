package io.stallwatch.probe.ping;

import io.stallwatch.probe.linux.Cgroup;
import io.stallwatch.probe.linux.LinuxProcess;
import io.stallwatch.probe.linux.SchedStat;
import io.stallwatch.probe.linux.TaskStat;
import io.stallwatch.v1.ThreadActivity;
import io.stallwatch.v1.ThreadSpell;
import io.stallwatch.v1.ThreadState;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Samples a server's main thread through one stall. */
final class ThreadSampler {
    private static final int MAX_SPELLS = 16;

    /** Shorter waits for a CPU or disk are not worth a walk through all processes. */
    private static final long SURVEY_AFTER_MICROS = 12_000;

    private final LinuxProcess process;
    private final Cgroup cgroup;
    private final long firstNanos;
    private final TaskStat first;
    private final SchedStat firstSched;
    private final Map<ThreadSpell, Long> microsBySpell = new LinkedHashMap<>();
    private @Nullable ThreadSpell latestSpell;
    private long latestNanos;
    private long lastAsleepMicros;

    private ThreadSampler(LinuxProcess process, Cgroup cgroup, TaskStat first, SchedStat firstSched, long nowNanos) {
        this.process = process;
        this.cgroup = cgroup;
        this.first = first;
        this.firstSched = firstSched;
        firstNanos = nowNanos;
        latestNanos = nowNanos;
    }

    static Optional<ThreadSampler> start(LinuxProcess process, Cgroup cgroup) {
        long nowNanos = System.nanoTime();
        return process.schedStat()
                .flatMap(sched ->
                        process.mainThread().map(stat -> new ThreadSampler(process, cgroup, stat, sched, nowNanos)));
    }

    /** A state is taken to last until the next sample. */
    void sample(long nowNanos) {
        // Only now is it certain that the previous sample came before the reply.
        if (isAsleep()) {
            lastAsleepMicros = Math.max(1, (latestNanos - firstNanos) / 1_000);
        }
        book(nowNanos);
        latestSpell = process.mainThread().map(this::spell).orElse(null);
    }

    /** Whether the thread has been kept from a CPU or waiting for a disk, so that someone else may be to blame. */
    boolean hasWaitedForOthers() {
        long runnableMicros = microsIn(ThreadState.THREAD_STATE_RUNNABLE);
        long blockedMicros = microsIn(ThreadState.THREAD_STATE_BLOCKED);
        if (runnableMicros + blockedMicros < SURVEY_AFTER_MICROS) {
            return false;
        }
        long runningMicros = process.schedStat().orElse(firstSched).runningMicros() - firstSched.runningMicros();
        long waitedMicros = blockedMicros + runnableMicros - runningMicros;
        return waitedMicros >= Math.max(SURVEY_AFTER_MICROS, runningMicros / 4);
    }

    /** What the thread did up to {@code endNanos}. Empty if the process has gone. */
    Optional<ThreadActivity> activity(long endNanos) {
        // A thread that is seen asleep only in the last sample may just have replied.
        if (!isAsleep() || lastAsleepMicros > 0) {
            book(endNanos);
        }
        return process.schedStat()
                .flatMap(sched -> process.mainThread().map(last -> {
                    ThreadActivity.Builder activity = ThreadActivity.newBuilder()
                            .setObservedMicros(Math.max(0, endNanos - firstNanos) / 1_000)
                            .setRunningMicros(sched.runningMicros() - firstSched.runningMicros())
                            .setRunQueueMicros(sched.waitingMicros() - firstSched.waitingMicros())
                            .setUserMicros(last.userMicros() - first.userMicros())
                            .setSystemMicros(last.systemMicros() - first.systemMicros())
                            .setMinorFaults(last.minorFaults() - first.minorFaults())
                            .setMajorFaults(last.majorFaults() - first.majorFaults())
                            .setLastAsleepMicros(lastAsleepMicros)
                            .setCpu(last.cpu());
                    microsBySpell.forEach((spell, micros) ->
                            activity.addSpells(spell.toBuilder().setMicros(micros)));
                    return activity.build();
                }));
    }

    private boolean isAsleep() {
        return latestSpell != null && latestSpell.getState() == ThreadState.THREAD_STATE_SLEEPING;
    }

    private void book(long nowNanos) {
        if (nowNanos - latestNanos > 0) {
            if (latestSpell != null) {
                microsBySpell.merge(latestSpell, (nowNanos - latestNanos) / 1_000, Long::sum);
            }
            latestNanos = nowNanos;
        }
    }

    private long microsIn(ThreadState state) {
        return microsBySpell.entrySet().stream()
                .filter(spell -> spell.getKey().getState() == state)
                .mapToLong(Map.Entry::getValue)
                .sum();
    }

    private ThreadSpell spell(TaskStat stat) {
        ThreadState state = switch (stat.state()) {
            case 'R' -> ThreadState.THREAD_STATE_RUNNABLE;
            case 'T' -> ThreadState.THREAD_STATE_STOPPED;
            case 't' -> ThreadState.THREAD_STATE_TRACED;
            // The freezer of cgroup v1 leaves a thread in D, that of v2 in S.
            case 'D' -> cgroup.isFrozen() ? ThreadState.THREAD_STATE_FROZEN : ThreadState.THREAD_STATE_BLOCKED;
            case 'S' -> cgroup.isFrozen() ? ThreadState.THREAD_STATE_FROZEN : ThreadState.THREAD_STATE_SLEEPING;
            default -> ThreadState.THREAD_STATE_UNSPECIFIED;
        };
        ThreadSpell.Builder spell = ThreadSpell.newBuilder().setState(state);
        boolean waits = state == ThreadState.THREAD_STATE_BLOCKED || state == ThreadState.THREAD_STATE_SLEEPING;
        if (waits && microsBySpell.size() < MAX_SPELLS) {
            process.describeWait(spell);
        }
        return spell.build();
    }
}
