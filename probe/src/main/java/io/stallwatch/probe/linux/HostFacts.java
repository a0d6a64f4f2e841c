package io.stallwatch.probe.linux;

import io.stallwatch.v1.Host;
import io.stallwatch.v1.ServerProcess;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What seldom changes about the host. */
public final class HostFacts {
    private static final String NODES = "sys/devices/system/node";
    private static final Pattern CHOSEN = Pattern.compile("\\[(\\w+)]");

    private final Map<Integer, List<Integer>> cpusByNode = new HashMap<>();
    private final Host host;

    public HostFacts(ProcFs proc, String name) {
        for (String node : proc.list(NODES)) {
            if (node.matches("node\\d{1,4}")) {
                cpusByNode.put(
                        Integer.valueOf(node.substring("node".length())),
                        ProcText.cpuList(proc.read(NODES + "/" + node + "/cpulist")));
            }
        }
        String memory = proc.read("proc/meminfo");
        Matcher hugePages = CHOSEN.matcher(proc.read("sys/kernel/mm/transparent_hugepage/enabled"));
        host = Host.newBuilder()
                .setName(name)
                .setCpuCount(ProcText.cpuList(proc.read("sys/devices/system/cpu/online"))
                        .size())
                .setMemoryBytes(ProcText.kilobytesAsBytes(memory, "MemTotal:").orElse(0))
                .setSwapBytes(ProcText.kilobytesAsBytes(memory, "SwapTotal:").orElse(0))
                .setHugePages(hugePages.find() ? hugePages.group(1) : "")
                .setNumaNodeCount(cpusByNode.size())
                .addAllNetworkIrqNodes(cpusByNode.size() > 1 ? nodesOf(networkIrqCpus(proc)) : List.of())
                .build();
    }

    /** The kernel's name for the machine, which unlike Java's needs no DNS. */
    public static String machineName(ProcFs proc) {
        String name = proc.read("proc/sys/kernel/hostname").strip();
        try {
            return name.isEmpty() ? InetAddress.getLocalHost().getHostName() : name;
        } catch (UnknownHostException e) {
            return "unnamed-host";
        }
    }

    public Host host() {
        return host;
    }

    public ServerProcess describe(LinuxProcess process) {
        ProcessStatus status = process.status();
        Cgroup cgroup = process.cgroup();
        return ServerProcess.newBuilder()
                .setPid(process.pid())
                .addAllAllowedCpus(status.allowedCpus())
                .addAllNumaNodes(nodesOf(status.allowedCpus()))
                .setHugePagesInEffect(host.getHugePages().equals("always") && !status.optedOutOfHugePages())
                .setCpuQuotaMillicores(cgroup.quotaMillicores())
                .setMemoryLimitBytes(cgroup.memoryLimitBytes())
                .build();
    }

    private List<Integer> nodesOf(List<Integer> cpus) {
        return cpusByNode.entrySet().stream()
                .filter(node -> !Collections.disjoint(node.getValue(), cpus))
                .map(Map.Entry::getKey)
                .sorted()
                .toList();
    }

    private static List<Integer> networkIrqCpus(ProcFs proc) {
        return proc.list("sys/class/net").stream()
                .flatMap(card -> proc.list("sys/class/net/" + card + "/device/msi_irqs").stream())
                .flatMap(irq -> ProcText.cpuList(proc.read("proc/irq/" + irq + "/effective_affinity_list")).stream())
                .toList();
    }
}
