package io.stallwatch.aggregator.alert.rule;

import io.stallwatch.aggregator.work.Clocks;
import io.stallwatch.v1.Alert;
import java.util.HashMap;
import java.util.Map;

/** Lets a condition raise its alert only once it has held in every check for as long as its rule says. */
final class Patience {
    private Map<String, Long> sinceMicros = new HashMap<>();
    private Map<String, Long> inThisCheck = new HashMap<>();

    Signal signal(Rule rule, Alert alert, long nowMicros, long holdMicros) {
        String key = Signal.keyOf(alert);
        long since = Math.min(nowMicros, sinceMicros.getOrDefault(key, nowMicros));
        inThisCheck.put(key, since);
        return new Signal(alert, holdMicros, nowMicros - since >= Clocks.micros(rule.lasting()));
    }

    /** Forgets the conditions that this check did not find. */
    void endCheck() {
        sinceMicros = inThisCheck;
        inThisCheck = new HashMap<>();
    }
}
