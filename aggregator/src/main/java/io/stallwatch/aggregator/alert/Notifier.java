package io.stallwatch.aggregator.alert;

import io.stallwatch.aggregator.alert.delivery.Outbox;
import io.stallwatch.aggregator.alert.delivery.Receiver;
import io.stallwatch.aggregator.store.Update;
import io.stallwatch.storage.v1.StoredNotification;
import io.stallwatch.v1.Alert;
import io.stallwatch.v1.Delivery;
import io.stallwatch.v1.ReceiverState;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/** The notifications of one write. */
final class Notifier {
    private static final int DELIVERIES_KEPT = 12;
    private static final Comparator<Alert> WORST_FIRST =
            Comparator.comparing(Alert::hasEndTime).thenComparing(Alert::getSeverity, Comparator.reverseOrder());

    final Update update = new Update();

    private final Outbox outbox;
    private final List<StoredNotification> posted = new ArrayList<>();

    Notifier(Outbox outbox) {
        this.outbox = outbox;
    }

    /** Tells each receiver that has news in the group of all its alerts there. */
    void tell(List<Tracked> group, AlertSettings settings, long nowMicros) {
        for (Receiver receiver : settings.receivers()) {
            List<Tracked> concerned = group.stream()
                    .filter(tracked -> concerns(tracked, receiver, settings))
                    .toList();
            if (concerned.stream().anyMatch(Tracked::isDue)) {
                String id = post(receiver, concerned);
                concerned.forEach(tracked -> noteTold(tracked, receiver, id));
            }
        }
        for (Tracked tracked : group) {
            tracked.state
                    .setNotificationCount(tracked.state.getNotificationCount() + (tracked.isDue() ? 1 : 0))
                    .setNotifiedUnixMicros(nowMicros)
                    .clearDueUnixMicros();
            tracked.unsaved = true;
        }
    }

    /** Sends all that fires to each Alertmanager again, unless it has a backlog: it ends what it does not hear of. */
    void remindAlertmanagers(Collection<Tracked> all, AlertSettings settings) {
        List<String> idle = outbox.states().stream()
                .filter(state -> state.getPendingCount() == 0)
                .map(ReceiverState::getName)
                .toList();
        for (Receiver receiver : settings.receivers()) {
            if (receiver.type() == Receiver.Type.ALERTMANAGER && idle.contains(receiver.name())) {
                all.stream()
                        .filter(tracked -> tracked.fires() && tracked.state.getNotificationCount() > 0)
                        .filter(tracked -> concerns(tracked, receiver, settings))
                        .collect(Collectors.groupingBy(tracked -> tracked.state.getGroupId()))
                        .values()
                        .forEach(group -> post(receiver, group));
            }
        }
    }

    /** Call once the update is written. */
    void dispatch() {
        posted.forEach(outbox::dispatch);
    }

    /** Whoever was told that an alert fires hears the rest of it, whatever routes say by then. */
    private static boolean concerns(Tracked tracked, Receiver receiver, AlertSettings settings) {
        boolean told = tracked.state.getToldReceiversList().contains(receiver.name());
        return tracked.fires()
                ? !tracked.alert().getSilenced() && (told || settings.sends(tracked.alert(), receiver))
                : told;
    }

    private String post(Receiver receiver, List<Tracked> members) {
        List<Alert> alerts =
                members.stream().map(Tracked::alert).sorted(WORST_FIRST).toList();
        List<StoredNotification> parts =
                outbox.post(receiver, members.get(0).state.getGroupId(), alerts, update);
        posted.addAll(parts);
        return parts.get(0).getDelivery().getId();
    }

    private static void noteTold(Tracked tracked, Receiver receiver, String deliveryId) {
        if (!tracked.state.getToldReceiversList().contains(receiver.name())) {
            tracked.state.addToldReceivers(receiver.name());
        }
        Alert.Builder alert = tracked.alert().toBuilder()
                .addDeliveries(Delivery.newBuilder().setId(deliveryId).setReceiver(receiver.name()));
        tracked.change(alert.getDeliveriesCount() > DELIVERIES_KEPT ? alert.removeDeliveries(0) : alert);
    }
}
