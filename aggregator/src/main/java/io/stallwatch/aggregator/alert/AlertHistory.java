package io.stallwatch.aggregator.alert;

import io.stallwatch.aggregator.alert.delivery.Outbox;
import io.stallwatch.aggregator.store.Messages;
import io.stallwatch.aggregator.store.Store;
import io.stallwatch.aggregator.store.TimeSpan;
import io.stallwatch.aggregator.store.Update;
import io.stallwatch.v1.Alert;
import io.stallwatch.vocabulary.Timestamps;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;

/** Alerts that have resolved. */
final class AlertHistory {
    private static final String SPACE = "alert-history";
    private static final int MAX_ALERTS = 20_000;
    private static final int MAX_DELIVERIES = 100_000;

    private AlertHistory() {}

    /** Sorts as lists do: what fires by falling start, and then what has resolved by falling end. */
    static String positionOf(Alert alert) {
        long micros = Timestamps.toMicros(alert.hasEndTime() ? alert.getEndTime() : alert.getStartTime());
        return String.format(
                Locale.ROOT, "%s%018d%s", alert.hasEndTime() ? "r" : "f", TimeSpan.LAST_MICROS - micros, alert.getId());
    }

    static void add(Alert alert, Update update) {
        update.put(SPACE, positionOf(alert), alert.toByteArray());
    }

    static void readAfter(Store store, String position, Predicate<Alert> visitor) {
        store.list(
                SPACE,
                position,
                (key, bytes) -> key.equals(position) || visitor.test(Messages.parse(Alert.parser(), bytes)));
    }

    /** Drops the oldest alerts and records of delivery that are past the limits. */
    static void trim(Store store) {
        Update update = new Update();
        keys(store, SPACE).stream().skip(MAX_ALERTS).forEach(key -> update.delete(SPACE, key));
        List<String> deliveries = keys(store, Outbox.DELIVERIES);
        deliveries.stream()
                .limit(Math.max(0, deliveries.size() - MAX_DELIVERIES))
                .forEach(key -> update.delete(Outbox.DELIVERIES, key));
        if (!update.isEmpty()) {
            store.write(update);
        }
    }

    private static List<String> keys(Store store, String space) {
        List<String> keys = new ArrayList<>();
        store.list(space, "", (key, unused) -> keys.add(key));
        return keys;
    }
}
