package io.stallwatch.vocabulary;

import io.stallwatch.v1.Instance;
import java.util.Locale;
import java.util.Optional;

/** The server settings that a probe reads. It asks for each by name, because CONFIG GET * reveals passwords. */
public enum Setting {
    APPENDONLY,
    APPENDFSYNC,
    NO_APPENDFSYNC_ON_REWRITE,
    APPENDFILENAME,
    SAVE,
    MAXMEMORY,
    MAXMEMORY_POLICY,
    MAXMEMORY_EVICTION_TENACITY,
    LAZYFREE_LAZY_EVICTION,
    LAZYFREE_LAZY_EXPIRE,
    LAZYFREE_LAZY_SERVER_DEL,
    LAZYFREE_LAZY_USER_DEL,
    LAZYFREE_LAZY_USER_FLUSH,
    REPLICA_LAZY_FLUSH,
    REPL_BACKLOG_SIZE,
    REPL_DISKLESS_LOAD,
    CLIENT_OUTPUT_BUFFER_LIMIT,
    HZ,
    ACTIVE_EXPIRE_EFFORT,
    ACTIVEDEFRAG,
    ACTIVE_DEFRAG_CYCLE_MAX,
    IO_THREADS,
    DISABLE_THP,
    SLOWLOG_LOG_SLOWER_THAN,
    SLOWLOG_MAX_LEN,
    LATENCY_MONITOR_THRESHOLD,
    WATCHDOG_PERIOD,
    TLS_PORT,
    UNIXSOCKET,
    SERVER_CPULIST("server_cpulist"),
    BIO_CPULIST("bio_cpulist"),
    AOF_REWRITE_CPULIST("aof_rewrite_cpulist"),
    BGSAVE_CPULIST("bgsave_cpulist");

    private final String id;

    Setting() {
        id = name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    Setting(String id) {
        this.id = id;
    }

    /** The name in redis.conf, and in {@link Instance#getSettingsMap}. */
    public String id() {
        return id;
    }

    /** Empty if CONFIG was refused or this version lacks the setting. */
    public Optional<String> of(Instance instance) {
        return Optional.ofNullable(instance.getSettingsMap().get(id));
    }

    /** Whether the setting is known to have this value. */
    public boolean is(Instance instance, String value) {
        return value.equalsIgnoreCase(instance.getSettingsMap().get(id));
    }
}
