package io.stallwatch.doctor.risk;

import io.stallwatch.vocabulary.Setting;
import java.util.Optional;

/** The software watchdog is a last resort that is easily forgotten. */
final class WatchdogOn extends RiskRule {
    WatchdogOn() {
        super("watchdog-on");
    }

    @Override
    Assessment assess(Server server) {
        Optional<Long> period = server.number(Setting.WATCHDOG_PERIOD);
        if (period.isEmpty()) {
            return Assessment.cannotTell(Gap.SETTINGS);
        } else if (period.get() == 0) {
            return Assessment.CLEAR;
        }
        return Assessment.hygiene(
                0,
                note -> note.summary(
                                "The software watchdog is on, at " + period.get()
                                        + " ms. It interrupts the server with a signal to log a stack trace, which carries some risk.")
                        .advice("CONFIG SET watchdog-period 0, unless someone is debugging right now."));
    }
}
