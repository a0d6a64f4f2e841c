package io.stallwatch.doctor.risk;

import io.stallwatch.vocabulary.Setting;
import java.util.Optional;

/** The server's latency monitor is off by default, and costs next to nothing. */
final class MonitorOff extends RiskRule {
    MonitorOff() {
        super("monitor-off");
    }

    @Override
    Assessment assess(Server server) {
        Optional<Long> threshold = server.number(Setting.LATENCY_MONITOR_THRESHOLD);
        if (threshold.isEmpty()) {
            return Assessment.cannotTell(Gap.SETTINGS);
        } else if (threshold.get() > 0) {
            return Assessment.CLEAR;
        }
        return Assessment.hygiene(
                0,
                note -> note.summary(
                                "The latency monitor is off. Stalls are caught without it, but its events would add detail.")
                        .advice(
                                "CONFIG SET latency-monitor-threshold 10, or the longest wait in ms that the application"
                                        + " tolerates; it costs next to nothing."));
    }
}
