package io.stallwatch.doctor.cause;

import io.stallwatch.doctor.advice.CommandAdvice;
import io.stallwatch.doctor.advice.CommandKind;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;
import java.util.Optional;
import java.util.Set;

/** Freeing a big key on the main thread: deleted, overwritten, expired or evicted. */
final class BigKeyFreeRule extends CauseRule {
    /** Freeing is never slower than this: a megabyte of the smallest elements, scattered in memory. */
    private static final long MICROS_PER_MB = 40_000;

    /** An ordinary key goes in a few microseconds. */
    private static final long BIG_KEY_MICROS = 200;

    private static final Set<String> REPLACES = Set.of(
            "set",
            "setex",
            "psetex",
            "getset",
            "getdel",
            "mset",
            "unlink",
            "rename",
            "restore",
            "copy",
            "expire",
            "pexpire",
            "expireat",
            "pexpireat",
            "sunionstore",
            "sinterstore",
            "sdiffstore",
            "zunionstore",
            "zinterstore",
            "zdiffstore",
            "zrangestore");

    BigKeyFreeRule() {
        super(Cause.BIG_KEY_FREE, Needs.COUNTERS);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        Window window = scene.window;
        long freedBytes = Math.max(0, -window.growth(Metric.USED_MEMORY_BYTES));
        long limitMicros = freedBytes * MICROS_PER_MB / MB;
        boolean expired = window.delta(Metric.EXPIRED_KEYS) > 0;
        String fell = "Used memory fell by " + Amounts.bytes(freedBytes) + ".";
        Optional<Call> freeing = scene.call(call -> call.kind() == CommandKind.FREES
                || (call.micros() <= limitMicros
                        && (REPLACES.contains(call.command()) || (expired && touchesOneKey(call)))));
        if (freeing.isPresent()) {
            Call call = freeing.get();
            long micros = scene.claim(call);
            boolean deletes = call.kind() == CommandKind.FREES;
            Claim claim = new Claim(
                            micros,
                            call.title() + " spent " + scene.portion(micros) + " freeing memory" + call.client() + ".")
                    .becauseIf(freedBytes > 0, fell)
                    .becauseIf(!deletes, "It replaced a big key, or met one that had expired.")
                    .by(call.culprit())
                    .inferredIf(call.micros() > limitMicros);
            return Optional.of(deletes ? claim.adviseOnly(CommandAdvice.insteadOf(call.key(), scene.instance)) : claim);
        }
        long evicted = window.delta(Metric.EVICTED_KEYS);
        long cycleMicros =
                window.has(Metric.EXPIRE_CYCLE_MICROS) ? window.excess(Metric.EXPIRE_CYCLE_MICROS) : Long.MAX_VALUE;
        boolean byExpiry = expired && (evicted == 0 || cycleMicros * 2 > scene.leftBetweenCalls());
        long keys = byExpiry ? window.excess(Metric.EXPIRED_KEYS) : window.excess(Metric.EVICTED_KEYS);
        long spentMicros = Math.min(scene.leftBetweenCalls(), byExpiry ? cycleMicros : Long.MAX_VALUE);
        if ((!expired && evicted == 0) || window.share((double) keys * BIG_KEY_MICROS) > spentMicros) {
            return Optional.empty();
        }
        long micros = scene.claimBetweenCalls(Math.min(spentMicros, limitMicros));
        return Optional.of(new Claim(
                        micros,
                        "Freeing a big key that " + (byExpiry ? "expired" : "was evicted") + " took "
                                + scene.portion(micros) + ".")
                .because(fell)
                .adviseIf(
                        !byExpiry && Setting.LAZYFREE_LAZY_EVICTION.is(scene.instance, "no"),
                        "CONFIG SET lazyfree-lazy-eviction yes frees it in the background, but memory may then"
                                + " overshoot maxmemory."));
    }

    private static boolean touchesOneKey(Call call) {
        return call.kind() == CommandKind.CONSTANT || call.kind() == CommandKind.MOVES_VALUES;
    }
}
