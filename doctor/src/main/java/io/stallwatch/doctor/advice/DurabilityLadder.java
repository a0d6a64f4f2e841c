package io.stallwatch.doctor.advice;

import io.stallwatch.v1.Instance;
import io.stallwatch.vocabulary.Setting;
import java.util.List;
import java.util.Optional;

/** The ways to persist data, safest and slowest first. */
public enum DurabilityLadder {
    ALWAYS(
            "AOF with appendfsync always",
            "CONFIG SET appendfsync everysec moves the fsync off the main thread; a crash then loses up to 2 s of"
                    + " writes."),
    EVERY_SECOND(
            "AOF with appendfsync everysec",
            "CONFIG SET no-appendfsync-on-rewrite yes skips the fsync while a child writes; a crash then loses up to"
                    + " about 30 s of writes."),
    NOT_DURING_REWRITES(
            "AOF with appendfsync everysec and no-appendfsync-on-rewrite yes",
            "CONFIG SET appendfsync no leaves flushing to the kernel; a crash of the host then loses about 30 s of"
                    + " writes."),
    NEVER(
            "AOF with appendfsync no",
            "CONFIG SET appendonly no relies on snapshots or replicas; a crash then loses all since the last save."),
    SNAPSHOTS("no AOF", "");

    private final String description;
    private final String stepDown;

    DurabilityLadder(String description, String stepDown) {
        this.description = description;
        this.stepDown = stepDown;
    }

    /** Empty if the settings are unknown. */
    public static Optional<DurabilityLadder> of(Instance instance) {
        if (Setting.APPENDONLY.is(instance, "no")) {
            return Optional.of(SNAPSHOTS);
        } else if (Setting.APPENDFSYNC.is(instance, "always")) {
            return Optional.of(ALWAYS);
        } else if (Setting.APPENDFSYNC.is(instance, "everysec")) {
            return Optional.of(
                    Setting.NO_APPENDFSYNC_ON_REWRITE.is(instance, "yes") ? NOT_DURING_REWRITES : EVERY_SECOND);
        }
        return Setting.APPENDFSYNC.is(instance, "no") ? Optional.of(NEVER) : Optional.empty();
    }

    /** A sentence that says where the instance stands. */
    public String position() {
        return "It is on rung " + (List.of(values()).indexOf(this) + 1)
                + " of 5 of the durability ladder, where 1 is safest and slowest: " + description + '.';
    }

    /** The next rung and what it costs; empty on the last. */
    public Optional<String> stepDown() {
        return Optional.of(stepDown).filter(advice -> !advice.isEmpty());
    }
}
