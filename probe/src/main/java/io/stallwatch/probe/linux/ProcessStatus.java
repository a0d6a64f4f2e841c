package io.stallwatch.probe.linux;

import java.util.List;
import java.util.OptionalLong;

/** /proc/PID/status, which unlike smaps takes no lock that the process needs. */
public record ProcessStatus(String text) {
    public OptionalLong swapBytes() {
        return ProcText.kilobytesAsBytes(text, "VmSwap:");
    }

    public OptionalLong effectiveUid() {
        return ProcText.number(ProcText.words(ProcText.line(text, "Uid:")), 1);
    }

    /** The id that the process knows itself by, in its own PID namespace. */
    public OptionalLong innermostPid() {
        List<String> pids = ProcText.words(ProcText.line(text, "NSpid:"));
        return pids.isEmpty() ? ProcText.number(text, "Pid:") : ProcText.number(pids, pids.size() - 1);
    }

    public List<Integer> allowedCpus() {
        return ProcText.cpuList(ProcText.line(text, "Cpus_allowed_list:"));
    }

    /** Kernels before 5.0 do not tell, and then this is false. */
    public boolean optedOutOfHugePages() {
        return ProcText.number(text, "THP_enabled:").orElse(1) == 0;
    }
}
