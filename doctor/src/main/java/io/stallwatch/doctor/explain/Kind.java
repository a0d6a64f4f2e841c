package io.stallwatch.doctor.explain;

/** The kinds of output that can be read, and the command that gets each. */
enum Kind {
    SLOWLOG("SLOWLOG GET"),
    INFO("INFO"),
    LATENCY("LATENCY"),
    SETTINGS("settings"),
    LOG("server log"),
    PING("redis-cli --latency"),
    INTRINSIC("redis-cli --intrinsic-latency"),
    BIG_KEYS("redis-cli --bigkeys"),
    MEMORY_MAPS("smaps"),
    HUGE_PAGES("huge-page setting"),
    CGROUP("cpu.stat"),
    VMSTAT("vmstat"),
    IOSTAT("iostat"),
    STRACE("strace"),
    SKIPPED("skipped");

    private final String label;

    Kind(String label) {
        this.label = label;
    }

    String label() {
        return label;
    }
}
