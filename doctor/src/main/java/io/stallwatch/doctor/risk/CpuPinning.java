package io.stallwatch.doctor.risk;

import io.stallwatch.doctor.advice.Versions;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Setting;

/** A fork child inherits the server's CPU mask, so on one core a save competes with the main thread. */
final class CpuPinning extends RiskRule {
    CpuPinning() {
        super("cpu-pinning", Cause.CPU_CONTENTION);
    }

    @Override
    Assessment assess(Server server) {
        String listed = Setting.SERVER_CPULIST.of(server.instance).orElse("");
        if (server.process().isEmpty() && listed.isEmpty()) {
            return Assessment.cannotTell(Gap.PROCESS);
        }
        String cpus = server.process()
                .map(process -> process.getAllowedCpusCount() == 1 ? String.valueOf(process.getAllowedCpus(0)) : "")
                .orElse(listed);
        if (!cpus.matches("\\d+") || server.instance.getProbeHost().getCpuCount() == 1) {
            return Assessment.CLEAR;
        }
        boolean childrenMoved = movedOff(server, Setting.BGSAVE_CPULIST, cpus)
                && (!server.is(Setting.APPENDONLY, "yes") || movedOff(server, Setting.AOF_REWRITE_CPULIST, cpus));
        if (childrenMoved || !server.forks()) {
            boolean known = childrenMoved || Setting.SAVE.of(server.instance).isPresent();
            return known ? Assessment.CLEAR : Assessment.cannotTell(Gap.SETTINGS);
        }
        long resident = server.residentBytes().orElse(0L);
        return Assessment.found(
                resident >= 256 * MB,
                resident,
                note -> note.summary("The server is pinned to CPU " + cpus
                                + " alone, and saves: each child inherits that core and competes with the main thread.")
                        .advice(
                                "Do not pin it, or give it both threads of a physical core at least, with 'taskset -acp CPUS "
                                        + server.process()
                                                .map(process -> String.valueOf(process.getPid()))
                                                .orElse("PID")
                                        + "'.")
                        .advice(
                                Versions.atLeast(server.instance, 6, 0)
                                        ? "Or name other cores in bgsave_cpulist, aof_rewrite_cpulist and bio_cpulist in its"
                                                + " configuration file, and restart it."
                                        : ""));
    }

    private static boolean movedOff(Server server, Setting list, String cpu) {
        return list.of(server.instance)
                .filter(cpus -> !cpus.isEmpty() && !cpus.equals(cpu))
                .isPresent();
    }
}
