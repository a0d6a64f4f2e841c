package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.report.Severities;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Setting;
import java.util.Optional;

/** Without the slow log, a verdict can name the command but not its key or client. */
final class SlowlogOff extends RiskRule {
    SlowlogOff() {
        super("slowlog-off");
    }

    @Override
    Assessment assess(Server server) {
        Optional<Long> threshold = server.number(Setting.SLOWLOG_LOG_SLOWER_THAN);
        boolean keepsNone = server.number(Setting.SLOWLOG_MAX_LEN).orElse(1L) == 0;
        boolean logsNone = threshold.orElse(0L) < 0 || threshold.orElse(0L) > Severities.WARNING_MICROS;
        if (!keepsNone && !logsNone) {
            return threshold.isEmpty() ? Assessment.cannotTell(Gap.SETTINGS) : Assessment.CLEAR;
        }
        String state = keepsNone || threshold.orElse(0L) < 0
                ? "is off"
                : "ignores commands under " + Amounts.duration(threshold.orElse(0L));
        return Assessment.hygiene(
                0,
                note -> note.summary("The slow log " + state + ", so a slow command's key and client stay unknown.")
                        .advice(
                                logsNone
                                        ? "CONFIG SET slowlog-log-slower-than 10000 logs what takes 10 ms or more."
                                        : "")
                        .advice(keepsNone ? "CONFIG SET slowlog-max-len 128 keeps entries, in a little memory." : ""));
    }
}
