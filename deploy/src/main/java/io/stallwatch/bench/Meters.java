package io.stallwatch.bench;

import io.stallwatch.lab.Child;
import io.stallwatch.lab.Waiting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;

/** Reads what a process and its files cost. */
public final class Meters {
    private Meters() {}

    public static double cpuSeconds(Child process) {
        return (double) ProcessHandle.of(process.pid())
                        .flatMap(handle -> handle.info().totalCpuDuration())
                        .orElseThrow()
                        .toMillis()
                / 1e3;
    }

    /** Waits until the process has finished its background work too. */
    public static double cpuSecondsOnceIdle(Child process) {
        double before;
        double after = cpuSeconds(process);
        do {
            before = after;
            Waiting.millis(1_500);
            after = cpuSeconds(process);
        } while (after - before > 0.1);
        return after;
    }

    public static long residentBytes(Child process) throws IOException {
        return statusBytes(process, "VmRSS");
    }

    public static long peakResidentBytes(Child process) throws IOException {
        return statusBytes(process, "VmHWM");
    }

    private static long statusBytes(Child process, String field) throws IOException {
        String status = Files.readString(Path.of("/proc/" + process.pid() + "/status"));
        return 1024 * Long.parseLong(status.replaceFirst("(?s).*" + field + ":\\s*(\\d+).*", "$1"));
    }

    public static long bytesUnder(Path directory) throws IOException {
        try (Stream<Path> paths = Files.walk(directory)) {
            return paths.filter(Files::isRegularFile)
                    .mapToLong(path -> path.toFile().length())
                    .sum();
        }
    }

    /** The median of {@code runs}, after as many that warm up. */
    public static double medianMillis(int runs, Runnable work) {
        double[] millis = new double[runs];
        for (int run = 0; run < 2 * runs; run++) {
            long startNanos = System.nanoTime();
            work.run();
            millis[run % runs] = (double) (System.nanoTime() - startNanos) / 1e6;
        }
        Arrays.sort(millis);
        return millis[runs / 2];
    }
}
