package io.stallwatch.doctor.risk;

import io.stallwatch.v1.Host;
import io.stallwatch.vocabulary.Cause;
import java.util.Collections;
import java.util.List;

/** A server bound to one socket while the network card interrupts another pays for each packet twice. */
final class NumaIrq extends RiskRule {
    NumaIrq() {
        super("numa-irq", Cause.NETWORK);
    }

    @Override
    Assessment assess(Server server) {
        if (server.process().isEmpty()) {
            return Assessment.cannotTell(Gap.PROCESS);
        }
        Host host = server.instance.getProbeHost();
        List<Integer> nodes = server.instance.getProcess().getNumaNodesList();
        if (host.getNumaNodeCount() < 2 || nodes.isEmpty() || nodes.size() >= host.getNumaNodeCount()) {
            return Assessment.CLEAR;
        } else if (host.getNetworkIrqNodesCount() == 0) {
            return Assessment.cannotTell(Gap.INTERRUPTS);
        } else if (!Collections.disjoint(nodes, host.getNetworkIrqNodesList())) {
            return Assessment.CLEAR;
        }
        int cardNode = host.getNetworkIrqNodes(0);
        return Assessment.hygiene(
                0,
                note -> note.summary("The server is bound to NUMA node " + nodes.get(0)
                                + ", but the network card interrupts node " + cardNode
                                + ", so every packet crosses sockets.")
                        .advice("Start it with 'numactl --cpunodebind=" + cardNode + " --preferred=" + cardNode
                                + "', or move the interrupts to its node, or do not bind it."));
    }
}
