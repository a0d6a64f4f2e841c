package io.stallwatch.bench.accuracy;

import io.stallwatch.lab.fault.Fault;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.Stall;
import io.stallwatch.vocabulary.Timestamps;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** One fault, what the witness felt, and what Stallwatch and the built-in tools made of it. */
record Trial(Fault fault, Instance instance, List<Witness.Wait> waits, List<Stall> stalls, String builtIns) {
    private static final long FELT_MICROS = 20_000;
    private static final long LENGTH_TOLERANCE_MICROS = 15_000;

    enum Score {
        RIGHT,
        UNKNOWN,
        WRONG,
        MISSED,
        /** The witness felt nothing on this machine, so there was nothing to name. */
        HARMLESS
    }

    List<Witness.Wait> felt() {
        return waits.stream().filter(wait -> wait.micros() >= FELT_MICROS).toList();
    }

    long worstFeltMicros() {
        return waits.stream().mapToLong(Witness.Wait::micros).max().orElse(0);
    }

    /** The cause with most stalled time. */
    String verdict() {
        return stalls.stream()
                .collect(Collectors.groupingBy(Stall::getCause, Collectors.summingLong(Stall::getDurationMicros)))
                .entrySet()
                .stream()
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .orElse("nothing");
    }

    /** The longest stall of that cause. */
    Optional<Stall> leading() {
        return stalls.stream()
                .filter(stall -> stall.getCause().equals(verdict()))
                .max(Comparator.comparingLong(Stall::getDurationMicros));
    }

    Score score() {
        if (felt().isEmpty()) {
            return Score.HARMLESS;
        } else if (stalls.isEmpty()) {
            return Score.MISSED;
        }
        return verdict().equals(fault.cause())
                ? Score.RIGHT
                : verdict().equals("unknown") ? Score.UNKNOWN : Score.WRONG;
    }

    /** The felt waits that a stall matches in length. */
    long exactCount() {
        return felt().stream()
                .flatMap(wait -> lengthErrorMicros(wait).stream())
                .filter(error -> error <= LENGTH_TOLERANCE_MICROS)
                .count();
    }

    /** How far off the best-matching stall that overlaps this wait is in length. Empty if none overlaps it. */
    Optional<Long> lengthErrorMicros(Witness.Wait wait) {
        return stalls.stream()
                .filter(stall -> {
                    long startMicros = Timestamps.toMicros(stall.getStartTime());
                    return startMicros < wait.startUnixMicros() + wait.micros()
                            && wait.startUnixMicros() < startMicros + stall.getDurationMicros();
                })
                .map(stall -> Math.abs(stall.getDurationMicros() - wait.micros()))
                .min(Long::compare);
    }
}
