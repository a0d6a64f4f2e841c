package io.stallwatch.doctor.cause;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.Optional;

/** Many keys expired together, and the expiry cycle used its whole slice of a tick. */
final class MassExpiryRule extends CauseRule {
    /** The most that finding and freeing one small key takes. */
    private static final long MICROS_PER_KEY = 20;

    MassExpiryRule() {
        super(Cause.MASS_EXPIRY, Needs.COUNTERS);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        Window window = scene.window;
        long keys = window.excess(Metric.EXPIRED_KEYS);
        // Redis 5 does not time the cycle, so the number of keys has to stand in.
        boolean timed = window.has(Metric.EXPIRE_CYCLE_MICROS);
        long cycleMicros = timed ? window.excess(Metric.EXPIRE_CYCLE_MICROS) : keys * MICROS_PER_KEY;
        long micros = scene.claimBetweenCalls(keys == 0 ? 0 : window.share((double) cycleMicros));
        return Optional.of(new Claim(
                        micros,
                        "Expiring " + Amounts.count(window.share((double) keys), "key") + " took "
                                + scene.portion(micros) + ".")
                .becauseIf(
                        window.delta(Metric.EXPIRE_CAP_HITS) > 0,
                        "The expiry cycle ran into its time limit, and so goes on at the next tick.")
                .because(Amounts.count(window.after(Metric.EXPIRING_KEYS), "key") + " with a time to live remain.")
                .inferredIf(!timed));
    }
}
