package io.stallwatch.doctor.explain;

import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Phrases;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Points each risk at the lines that its facts came from. */
final class Citations {
    static final String HUGE_PAGES = "huge pages";
    static final String KEYS = "keys calls";
    static final String SLOW_CALLS = "slow calls";
    static final String PING = "ping";

    private static final Map<String, String> FACTS_BY_RULE = Map.ofEntries(
            Map.entry("thp-enabled", HUGE_PAGES + ",cow_bytes"),
            Map.entry("swap-in-use", "swap_bytes,host_swap_in_pages,used_memory_bytes,rss_bytes"),
            Map.entry("memory-headroom", "host_available_bytes,used_memory_bytes,rss_bytes,maxmemory_bytes"),
            Map.entry("slow-fork", "latest_fork_micros,used_memory_bytes,rss_bytes"),
            Map.entry("big-instance", "used_memory_bytes"),
            Map.entry("aof-policy", "appendfsync"),
            Map.entry("aof-delayed-fsync", "aof_delayed_fsyncs"),
            Map.entry("slow-commands", SLOW_CALLS),
            Map.entry("keys-in-production", KEYS),
            Map.entry("big-keys", "used_memory_bytes"),
            Map.entry("expiry-bursts", "expired_keys,expire_cap_hits,expire_cycle_micros"),
            Map.entry("at-maxmemory", "used_memory_bytes,maxmemory_bytes,evicted_keys"),
            Map.entry("lazyfree-off", "lazyfree-lazy-expire,lazyfree-lazy-server-del,replica-lazy-flush"),
            Map.entry("small-backlog", "backlog_bytes,replication_bytes,failed_partial_syncs"),
            Map.entry("output-buffers", "max_output_buffer_bytes,output_limit_disconnects,client-output-buffer-limit"),
            Map.entry("cpu-pinning", "server_cpulist"),
            Map.entry("network-latency", PING),
            Map.entry("connection-churn", "connections,rejected_connections"),
            Map.entry("round-trips", "commands,socket_reads"),
            Map.entry("fragmentation", "used_memory_bytes,rss_bytes,defrag_running"),
            Map.entry("watchdog-on", "watchdog-period"),
            Map.entry("monitor-off", "latency-monitor-threshold"),
            Map.entry("slowlog-off", "slowlog-log-slower-than,slowlog-max-len"));

    private Citations() {}

    /** Facts from INFO are filed under their instance's id, since a paste may hold several servers' replies. */
    static Note add(Note note, String instance, Paste paste) {
        List<String> places = Stream.of(
                        FACTS_BY_RULE.getOrDefault(note.finding().getRule(), "").split(",", -1))
                .flatMap(fact -> paste.placeOf(instance + fact).or(() -> paste.placeOf(fact)).stream())
                .distinct()
                .toList();
        return note.evidence(places.isEmpty() ? "" : "Read from " + Phrases.list(places) + '.');
    }
}
