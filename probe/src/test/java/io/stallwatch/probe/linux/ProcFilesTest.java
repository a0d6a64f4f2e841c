package io.stallwatch.probe.linux;

import static org.assertj.core.api.Assertions.assertThat;

import io.stallwatch.vocabulary.Metric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ProcFilesTest {
    @TempDir
    Path root;

    @Test
    void aNameWithSpacesAndBracketsDoesNotShiftTheFields() {
        TaskStat stat = TaskStat.parse(
                        "7 (a) R (b) D 1 7 7 0 -1 4194560 150 0 3 0 12 34 0 0 20 0 5 0 900 1 2 3 4 5 6 7 8"
                                + " 9 10 11 12 13 14 15 17 1 50 1 0 0 0")
                .orElseThrow();

        assertThat(stat).isEqualTo(new TaskStat("a) R (b", 'D', 1, 150, 3, 120_000, 340_000, 9_000_000, 1, true));
        assertThat(TaskStat.parse("7 (cut short) R 1")).isEmpty();
    }

    @Test
    void aV2QuotaOnAnAncestorBindsAndItsThrottlingCounts() throws IOException {
        write("sys/fs/cgroup/pod/cpu.max", "50000 100000\n");
        write("sys/fs/cgroup/pod/cpu.stat", "usage_usec 9\nnr_throttled 4\nthrottled_usec 1200\n");
        write("sys/fs/cgroup/pod/memory.max", "1073741824\n");
        write("sys/fs/cgroup/pod/redis/cpu.max", "max 100000\n");
        write("sys/fs/cgroup/pod/redis/cpu.stat", "usage_usec 9\nthrottled_usec 34\n");
        write("sys/fs/cgroup/pod/redis/memory.max", "max\n");
        write("sys/fs/cgroup/pod/redis/cgroup.events", "populated 1\nfrozen 1\n");

        Cgroup group = Cgroup.parse(new ProcFs(root), "0::/pod/redis\n");

        assertThat(group.quotaMillicores()).isEqualTo(500);
        assertThat(group.throttledMicros()).hasValue(1_234);
        assertThat(group.memoryLimitBytes()).isEqualTo(1 << 30);
        assertThat(group.isFrozen()).isTrue();
    }

    @Test
    void v1CountsNanosecondsAndHasNoWordForUnlimited() throws IOException {
        String container = "/docker/" + "0123456789abcdef".repeat(4);
        write("sys/fs/cgroup/cpu,cpuacct" + container + "/cpu.cfs_quota_us", "-1\n");
        write("sys/fs/cgroup/cpu,cpuacct" + container + "/cpu.cfs_period_us", "100000\n");
        write("sys/fs/cgroup/cpu,cpuacct" + container + "/cpu.stat", "nr_throttled 1\nthrottled_time 5000000\n");
        write("sys/fs/cgroup/memory" + container + "/memory.limit_in_bytes", "9223372036854771712\n");

        Cgroup group = Cgroup.parse(new ProcFs(root), "4:memory:" + container + "\n2:cpu,cpuacct:" + container + "\n");

        assertThat(group.quotaMillicores()).isZero();
        assertThat(group.memoryLimitBytes()).isZero();
        assertThat(group.throttledMicros()).hasValue(5_000);
        assertThat(group.containerId()).hasValue("0123456789ab");
    }

    @Test
    void aCounterThatTheKernelLacksIsAbsent() throws IOException {
        write("proc/stat", "cpu  1 2 3 4 5 6 7 80 0 0\ncpu0 1 2 3 4 5 6 7 8 0 0\n");
        write("proc/pressure/memory", "some avg10=0.00 total=70\nfull avg10=0.00 total=60\n");

        assertThat(HostCounters.read(new ProcFs(root)).totals())
                .hasSize(2)
                .containsEntry(Metric.HOST_STEAL_MICROS, 800_000L)
                .containsEntry(Metric.HOST_MEMORY_PRESSURE_MICROS, 60L);
    }

    @Test
    void aBlockedCallIsNamedOnBothArchitectures() {
        var fdatasync = new BlockedCall("fdatasync", OptionalInt.of(10));

        assertThat(BlockedCall.parse("75 0xa 0x0 0x0 0x0 0x0 0x0 0x7f 0x7f", "amd64"))
                .hasValue(fdatasync);
        assertThat(BlockedCall.parse("83 0xa 0x0 0x0 0x0 0x0 0x0 0x7f 0x7f", "aarch64"))
                .hasValue(fdatasync);
        assertThat(BlockedCall.parse("-1 0x7f 0x7f", "aarch64")).isEmpty();
        assertThat(BlockedCall.parse("running", "amd64")).isEmpty();
    }

    private void write(String path, String text) throws IOException {
        Files.createDirectories(root.resolve(path).getParent());
        Files.writeString(root.resolve(path), text);
    }
}
