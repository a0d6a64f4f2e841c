package io.stallwatch.doctor.cause;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;
import java.util.Optional;

/** A replica emptied itself and loaded a full copy, or a primary forked to make one. */
final class FullResyncRule extends CauseRule {
    FullResyncRule() {
        super(Cause.FULL_RESYNC, Needs.COUNTERS);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        return scene.instance.getRole().equals("replica")
                ? asReplica(scene).or(() -> asPrimary(scene))
                : asPrimary(scene);
    }

    private static Optional<Claim> asReplica(Scene scene) {
        Window window = scene.window;
        boolean loading = scene.evidence.getLoadingMicros() > 0 || window.larger(Metric.LOADING) > 0;
        // A small copy comes and goes between two readings, and leaves only a link that is up or a new history.
        boolean synced = window.larger(Metric.SYNC_RUNNING) > 0
                || window.growth(Metric.PRIMARY_LINK_DOWN) < 0
                || (scene.evidence.hasCounters() && !window.has(Metric.REPLICATION_BYTES));
        if ((!loading && !synced)
                || (loading
                        && scene.call(call -> call.command().equals("debug")).isPresent())) {
            return Optional.empty();
        }
        boolean onlyReceiving = !loading && window.after(Metric.SYNC_RUNNING) > 0 && window.growth(Metric.KEYS) >= 0;
        // Expiry, scripts and forks go on while the copy is received, and are not its doing.
        long micros = (onlyReceiving ? 0 : scene.claimBetweenCalls(Long.MAX_VALUE))
                + scene.claimAll(Part.DISK_WAIT)
                + (loading ? scene.claimAll(Part.OUTSIDE) + scene.claimAll(Part.UNEXPLAINED) : 0);
        return Optional.of(new Claim(
                        micros, "The replica spent " + scene.portion(micros) + " on a full copy of its primary's data.")
                .becauseIf(
                        scene.evidence.getLoadingMicros() > 0,
                        "It answered -LOADING for " + Amounts.duration(scene.evidence.getLoadingMicros()) + ".")
                .becauseIf(
                        scene.evidence.hasCounters(),
                        "It had " + Amounts.count(window.before(Metric.KEYS), "key") + " before, and "
                                + Amounts.count(window.after(Metric.KEYS)) + " after.")
                .adviseIf(
                        Setting.REPLICA_LAZY_FLUSH.is(scene.instance, "no"),
                        "CONFIG SET replica-lazy-flush yes frees the old data in the background; both copies are then"
                                + " in memory for a while.")
                .inferredIf(!loading));
    }

    private static Optional<Claim> asPrimary(Scene scene) {
        Window window = scene.window;
        // The request is counted when it comes, and a diskless sync forks some seconds later.
        if (window.delta(Metric.FULL_SYNCS) == 0 && window.larger(Metric.REPLICAS_SYNCING) == 0) {
            return Optional.empty();
        }
        long micros = ForkRule.claimFork(scene);
        return Optional.of(new Claim(
                        micros, "A replica needed a full copy, and the fork for it took " + scene.portion(micros) + ".")
                .becauseIf(
                        window.delta(Metric.FAILED_PARTIAL_SYNCS) > 0,
                        "Its partial resync was refused; the backlog holds "
                                + Amounts.bytes(window.after(Metric.BACKLOG_BYTES)) + ".")
                .because(ForkRule.speed(window)));
    }
}
