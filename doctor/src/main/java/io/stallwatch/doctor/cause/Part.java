package io.stallwatch.doctor.cause;

/** The parts into which a stall's time is split. */
enum Part {
    RUNNING,
    CPU_WAIT,
    DISK_WAIT,
    STOPPED,
    OUTSIDE,
    UNEXPLAINED
}
