package io.stallwatch.probe;

import io.stallwatch.probe.discovery.LocalServers;
import io.stallwatch.probe.discovery.Members;
import io.stallwatch.probe.host.LocalHost;
import io.stallwatch.probe.time.Loop;
import io.stallwatch.probe.time.Timeline;
import io.stallwatch.probe.watch.Target;
import io.stallwatch.probe.watch.Watch;
import io.stallwatch.probe.watch.WatchSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.logging.Logger;

/** Keeps a watch on each server that is configured, discovered, or a member of a seed's group. */
final class Roster implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(Roster.class.getName());
    private static final long SCAN_NANOS = Duration.ofSeconds(2).toNanos();
    private static final long MEMBERS_NANOS = Duration.ofSeconds(10).toNanos();

    /** A process that has gone may have crashed, so it is reported as down for this long before it is forgotten. */
    private static final long MOURNING_NANOS = Duration.ofMinutes(15).toNanos();

    private final Loop scanning = new Loop("discovery", this::scan);
    private final Loop asking = new Loop("members", this::askSeeds);
    private final LocalHost host;
    private final Timeline timeline;
    private final LocalServers localServers;
    private final Map<Target, Members> groups = new HashMap<>();
    private volatile ProbeSettings settings;

    private final Map<Key, Watch> watches = new LinkedHashMap<>();
    private final Map<Target, Long> lastFoundNanos = new LinkedHashMap<>();
    private List<Target> members = List.of();
    private boolean overfull;
    private boolean saidNoneFound;

    private record Key(Target target, WatchSettings watching) {}

    Roster(ProbeSettings settings, LocalHost host, Timeline timeline) {
        this.settings = settings;
        this.host = host;
        this.timeline = timeline;
        localServers = new LocalServers(host.proc());
    }

    void start() {
        reconcile();
        scanning.start();
        asking.start();
    }

    /** Watches whose target and settings stay the same carry on undisturbed. */
    synchronized void reconfigure(ProbeSettings changed) {
        settings = changed;
        if (changed.discovery() == null) {
            lastFoundNanos.clear();
        }
        reconcile();
        scanning.wake();
        asking.wake();
    }

    synchronized List<Watch> watches() {
        return List.copyOf(watches.values());
    }

    @Override
    public synchronized void close() {
        scanning.stop();
        asking.stop();
        watches.values().forEach(Watch::close);
    }

    private void scan() {
        var discovery = settings.discovery();
        if (discovery != null) {
            found(localServers.scan(discovery));
        }
        scanning.napUntil(System.nanoTime() + (discovery == null ? MOURNING_NANOS : SCAN_NANOS));
    }

    private synchronized void found(List<Target> targets) {
        long nowNanos = System.nanoTime();
        Set<String> addresses = new LinkedHashSet<>();
        targets.forEach(target -> addresses.add(target.url().toString()));
        lastFoundNanos
                .entrySet()
                .removeIf(known -> !targets.contains(known.getKey())
                        && (nowNanos - known.getValue() > MOURNING_NANOS
                                || addresses.contains(known.getKey().url().toString())));
        targets.forEach(target -> lastFoundNanos.put(target, nowNanos));
        reconcile();
        if (watches.isEmpty() && !saidNoneFound) {
            LOG.info("no Redis or Valkey process on this host yet; the probe keeps looking");
        }
        saidNoneFound = watches.isEmpty();
    }

    private void askSeeds() {
        List<Target> seeds = settings.seeds();
        groups.keySet().retainAll(seeds);
        List<Target> all = new ArrayList<>();
        seeds.forEach(
                seed -> all.addAll(groups.computeIfAbsent(seed, Members::new).refresh()));
        synchronized (this) {
            members = all;
            reconcile();
        }
        asking.napUntil(System.nanoTime() + (seeds.isEmpty() ? MOURNING_NANOS : MEMBERS_NANOS));
    }

    private synchronized void reconcile() {
        if (scanning.isClosed()) {
            return;
        }
        // For one address, what is configured wins over what is found.
        Map<String, Key> wanted = new LinkedHashMap<>();
        for (Iterable<Target> targets : List.of(settings.servers(), members, lastFoundNanos.keySet())) {
            targets.forEach(
                    target -> wanted.putIfAbsent(target.url().toString(), new Key(target, settings.watching())));
        }
        if (wanted.size() > ProbeSettings.MAX_SERVERS && !overfull) {
            LOG.warning("found " + wanted.size() + " servers, and one probe watches at most "
                    + ProbeSettings.MAX_SERVERS + "; list the others in a second probe");
        }
        overfull = wanted.size() > ProbeSettings.MAX_SERVERS;
        List<Key> kept =
                wanted.values().stream().limit(ProbeSettings.MAX_SERVERS).toList();
        for (Key unwanted : List.copyOf(watches.keySet())) {
            if (!kept.contains(unwanted)) {
                watches.computeIfPresent(unwanted, (key, watch) -> {
                    watch.close();
                    return null;
                });
            }
        }
        for (Key key : kept) {
            watches.computeIfAbsent(key, this::startWatch);
        }
    }

    private Watch startWatch(Key key) {
        Watch watch = new Watch(key.target(), key.watching(), host, timeline);
        watch.start();
        return watch;
    }
}
