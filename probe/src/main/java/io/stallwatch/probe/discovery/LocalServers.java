package io.stallwatch.probe.discovery;

import io.stallwatch.probe.linux.LinuxProcess;
import io.stallwatch.probe.linux.ProcFs;
import io.stallwatch.probe.linux.TaskStat;
import io.stallwatch.probe.redis.Credentials;
import io.stallwatch.probe.redis.RedisUrl;
import io.stallwatch.probe.watch.Target;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.logging.Logger;

/** Finds the Redis and Valkey processes of this host, also inside containers. One thread calls it, again and again. */
public final class LocalServers {
    private static final Logger LOG = Logger.getLogger(LocalServers.class.getName());

    /** A process may become a server by exec, as in a container's entry script: likely at first, possible always. */
    private static final int EAGER_SCANS = 5;

    private static final int SCANS_BETWEEN_RECHECKS = 30;

    private final ProcFs proc;
    private final Map<Integer, Integer> scansByPid = new HashMap<>();
    private final Map<Integer, Found> servers = new HashMap<>();

    private record Found(LinuxProcess process, RedisUrl url) {}

    public LocalServers(ProcFs proc) {
        this.proc = proc;
    }

    public List<Target> scan(DiscoverySettings settings) {
        List<Integer> pids = proc.pids();
        scansByPid.keySet().retainAll(new HashSet<>(pids));
        servers.values().removeIf(found -> found.process().mainThread().isEmpty());
        for (int pid : pids) {
            int scans = scansByPid.merge(pid, 1, Integer::sum);
            if (!servers.containsKey(pid) && (scans <= EAGER_SCANS || (scans + pid) % SCANS_BETWEEN_RECHECKS == 0)) {
                LinuxProcess.find(proc, pid).ifPresent(process -> examine(process, scans));
            }
        }
        List<Target> targets = new ArrayList<>();
        servers.values().forEach(found -> {
            Credentials credentials = isTrusted(found.process(), settings) ? settings.credentials() : Credentials.NONE;
            targets.add(new Target(
                    found.url().withCredentials(credentials),
                    "",
                    settings.labels(),
                    new Target.Discovered(found.process(), settings.tls())));
        });
        return targets;
    }

    private void examine(LinuxProcess process, int scans) {
        Optional<TaskStat> thread = process.mainThread().filter(LocalServers::isServer);
        // A fork child keeps its parent's name, and at first its title and sockets too.
        if (thread.isEmpty()
                || LinuxProcess.find(proc, thread.get().parentPid())
                        .flatMap(LinuxProcess::mainThread)
                        .filter(LocalServers::isServer)
                        .isPresent()) {
            return;
        }
        String title = process.commandLine();
        if (title.contains("[sentinel]")
                || title.contains(" --sentinel")
                || title.matches("\\w+-(rdb|aof|module)-.*")) {
            return;
        }
        Optional<RedisUrl> url = new ServerAddress(process, title).find();
        url.ifPresent(address -> servers.put(process.pid(), new Found(process, address)));
        if (url.isEmpty() && scans == EAGER_SCANS) {
            LOG.warning("process " + process.pid() + " is a server, but no address of it can be reached from here;"
                    + " list it under 'servers' in the configuration");
        }
    }

    private static boolean isServer(TaskStat thread) {
        return thread.name().startsWith("redis-server") || thread.name().startsWith("valkey-server");
    }

    private boolean isTrusted(LinuxProcess process, DiscoverySettings settings) {
        if (settings.credentials().equals(Credentials.NONE)) {
            return false;
        }
        String uid = Long.toString(process.status().effectiveUid().orElse(-1));
        return settings.trustedUsers().contains(uid)
                || proc.read("etc/passwd")
                        .lines()
                        .map(line -> line.split(":", 4))
                        .anyMatch(user -> user.length == 4
                                && user[2].equals(uid)
                                && settings.trustedUsers().contains(user[0]));
    }
}
