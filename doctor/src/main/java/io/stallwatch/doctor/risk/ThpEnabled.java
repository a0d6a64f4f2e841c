package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.advice.Versions;
import io.stallwatch.v1.ServerProcess;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Setting;

/** With transparent huge pages, each write after a fork copies 2 MB in place of 4 kB. */
final class ThpEnabled extends RiskRule {
    ThpEnabled() {
        super("thp-enabled", Cause.HUGE_PAGES);
    }

    @Override
    Assessment assess(Server server) {
        String mode = server.instance.getProbeHost().getHugePages();
        if (server.process().isEmpty() && (!server.instance.getLocal() || mode.isEmpty())) {
            return Assessment.cannotTell(Gap.PROCESS);
        }
        boolean optsOut = !server.instance.getVersion().isEmpty()
                ? Versions.atLeast(server.instance, 6, 2) && !server.is(Setting.DISABLE_THP, "no")
                : server.is(Setting.DISABLE_THP, "yes");
        if (!server.process().map(ServerProcess::getHugePagesInEffect).orElse(mode.equals("always") && !optsOut)) {
            return Assessment.CLEAR;
        }
        long copied = server.facts.peak(Metric.COW_BYTES).orElse(0L);
        long resident = server.residentBytes().orElse(0L);
        boolean costly = copied >= 256 * MB || (server.forks() && resident >= GB);
        // Copying runs at about 2 GB a second, all of it on the main thread.
        return Assessment.found(
                costly,
                Math.max(copied, resident),
                note -> note.expect(copied / 2_000)
                        .summary(
                                "Transparent huge pages are on, so after a fork each small write copies 2 MB in place of 4 kB.")
                        .evidence(
                                copied < MB
                                        ? ""
                                        : "One save copied " + Amounts.bytes(copied) + " on write"
                                                + (resident == 0
                                                        ? "."
                                                        : ", of " + Amounts.bytes(resident) + " in memory."))
                        .advice(server.remedies(Cause.HUGE_PAGES)));
    }
}
