package io.stallwatch.doctor.cause;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;
import java.util.Optional;

/** Many clients connected or left at once. */
final class ConnectionStormRule extends CauseRule {
    /** The most that accepting or closing one connection takes, and a TLS handshake. */
    private static final long PLAIN_MICROS = 100;

    private static final long TLS_MICROS = 4_000;

    ConnectionStormRule() {
        super(Cause.CONNECTION_STORM, Needs.COUNTERS);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        Window window = scene.window;
        long opened = window.excess(Metric.CONNECTIONS) + window.excess(Metric.REJECTED_CONNECTIONS);
        long closed = Math.max(0, window.excess(Metric.CONNECTIONS) - window.growth(Metric.CLIENTS));
        boolean tls = Setting.TLS_PORT
                .of(scene.instance)
                .filter(port -> !port.equals("0"))
                .isPresent();
        // Clients that connect in order to flood the server are the flood's business.
        long floodMicros = OverloadRule.queuedMicros(scene);
        long limitMicros = window.share((double) (opened * (tls ? TLS_MICROS : PLAIN_MICROS) + closed * PLAIN_MICROS));
        if (floodMicros > limitMicros) {
            return Optional.empty();
        }
        long micros = scene.call(call -> call.command().equals("client|kill") && call.micros() <= limitMicros)
                .map(scene::claim)
                .orElse(0L);
        micros += scene.claimBetweenCalls(limitMicros - micros);
        return Optional.of(new Claim(
                        micros,
                        Amounts.count(opened, "connection") + " opened and " + Amounts.count(closed)
                                + " closed, which took " + scene.portion(micros) + ".")
                .because("Connected clients went from " + Amounts.count(window.before(Metric.CLIENTS)) + " to "
                        + Amounts.count(window.after(Metric.CLIENTS)) + "."));
    }
}
