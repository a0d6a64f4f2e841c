package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.util.List;

/** A cgroup that has used its quota is paused until the next period, 100 ms as a rule. */
final class CpuQuota extends RiskRule {
    private static final long ENOUGH_MILLICORES = 2_000;

    CpuQuota() {
        super("cpu-quota", Cause.CPU_THROTTLED);
    }

    @Override
    Assessment assess(Server server) {
        if (server.process().isEmpty()) {
            return Assessment.cannotTell(Gap.PROCESS);
        }
        long quota = server.instance.getProcess().getCpuQuotaMillicores();
        long throttled = server.facts.total(Metric.THROTTLED_MICROS).orElse(0L);
        long worstSecond = server.facts.peak(Metric.THROTTLED_MICROS).orElse(0L);
        if (quota == 0 || (quota >= ENOUGH_MILLICORES && throttled == 0)) {
            return Assessment.CLEAR;
        }
        boolean hurts = Severities.hurts(worstSecond, throttled / Severities.REPEATED_MICROS);
        return Assessment.found(
                hurts,
                throttled,
                note -> note.expect(worstSecond)
                        .summary("The server's cgroup may use " + Phrases.percent(quota, 1000)
                                + " of a core; once that is spent, the kernel pauses it.")
                        .evidence(
                                throttled == 0
                                        ? "It has not been paused yet."
                                        : "It was paused for " + Amounts.duration(throttled) + " in all, up to "
                                                + Amounts.duration(worstSecond) + " in one second.")
                        .advice(
                                quota < ENOUGH_MILLICORES
                                        ? server.remedies(Cause.CPU_THROTTLED)
                                        : List.of(
                                                "Remove the CPU limit, or move what else runs in that cgroup out of it.")));
    }
}
