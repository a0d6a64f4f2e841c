package io.stallwatch.doctor.cause;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;
import java.util.Optional;

/** At maxmemory, a write first had to evict many keys. */
final class EvictionRule extends CauseRule {
    /** The most that choosing and freeing one small key takes. */
    private static final long MICROS_PER_KEY = 30;

    EvictionRule() {
        super(Cause.EVICTION, Needs.COUNTERS);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        long keys = scene.window.excess(Metric.EVICTED_KEYS);
        long limitMicros = scene.window.share((double) keys * MICROS_PER_KEY);
        // Eviction runs before a command, outside its time; only a lowered limit evicts inside CONFIG SET.
        long micros = scene.call(call -> call.command().startsWith("config") && call.micros() <= limitMicros)
                .map(scene::claim)
                .orElse(0L);
        micros += scene.claimBetweenCalls(limitMicros - micros);
        return Optional.of(new Claim(
                        micros,
                        "Evicting " + Amounts.count(scene.window.share((double) keys), "key") + " took "
                                + scene.portion(micros) + ".")
                .because("The server is at its maxmemory of "
                        + Amounts.bytes(scene.window.after(Metric.MAXMEMORY_BYTES))
                        + Setting.MAXMEMORY_POLICY
                                .of(scene.instance)
                                .map(policy -> ", with " + policy)
                                .orElse("") + "."));
    }
}
