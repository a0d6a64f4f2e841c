package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.v1.Finding;
import io.stallwatch.v1.Severity;
import io.stallwatch.v1.Stall;
import io.stallwatch.v1.Verdict;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Timestamps;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Stalls that one finding tells of. */
final class StallGroup {
    private static final List<Cause> USUAL_SUSPECTS =
            List.of(Cause.SLOW_COMMAND, Cause.FORK, Cause.SWAP, Cause.AOF_DISK, Cause.CPU_CONTENTION);

    private final Map<String, Cost> costs = new HashMap<>();
    private final Stall worst;

    /** What makes stalls alike: their cause, and the command if one is to blame. */
    record Kind(String cause, String command) {
        static Kind of(Stall stall) {
            return new Kind(stall.getCause(), stall.getVerdict().getCulprit().getCommand());
        }
    }

    /** What one instance's clients lost. */
    private static final class Cost {
        long count;
        long micros;
        long worstMicros;
        long repeats;

        void add(Stall stall) {
            count += 1 + stall.getFoldedCount();
            micros += stall.getDurationMicros() + stall.getFoldedMicros();
            worstMicros = Math.max(worstMicros, stall.getDurationMicros());
            repeats += stall.getDurationMicros() >= Severities.REPEATED_MICROS ? 1 : 0;
            if (stall.getFoldedMicros() >= stall.getFoldedCount() * Severities.REPEATED_MICROS) {
                repeats += stall.getFoldedCount();
            }
        }
    }

    /** Takes at least one stall. */
    StallGroup(Collection<Stall> stalls) {
        worst = stalls.stream()
                .max(Comparator.comparingLong(Stall::getDurationMicros))
                .orElseThrow();
        stalls.forEach(stall ->
                costs.computeIfAbsent(stall.getInstance(), id -> new Cost()).add(stall));
    }

    /** Splits stalls by a key, keeping their order. */
    static <K> Map<K, List<Stall>> by(Collection<Stall> stalls, Function<Stall, K> key) {
        return stalls.stream().collect(Collectors.groupingBy(key, LinkedHashMap::new, Collectors.toList()));
    }

    static long startMicros(Stall stall) {
        return Timestamps.toMicros(stall.getStartTime());
    }

    static long endMicros(Stall stall) {
        return startMicros(stall) + stall.getDurationMicros() + stall.getFoldedMicros();
    }

    /** Cuts stalls, oldest first, into runs in which each begins within {@code gapMicros} of the end of another. */
    static List<List<Stall>> episodes(List<Stall> oldestFirst, long gapMicros) {
        List<List<Stall>> episodes = new ArrayList<>();
        int first = 0;
        long end = Long.MIN_VALUE;
        for (int i = 0; i < oldestFirst.size(); i++) {
            end = Math.max(end, endMicros(oldestFirst.get(i)));
            if (i + 1 == oldestFirst.size() || startMicros(oldestFirst.get(i + 1)) > end + gapMicros) {
                episodes.add(oldestFirst.subList(first, i + 1));
                first = i + 1;
            }
        }
        return episodes;
    }

    Stall worst() {
        return worst;
    }

    /** That of the instance that fared worst: one stall on each of three instances is not a repeated one. */
    Severity severity() {
        return costs.values().stream()
                .map(cost -> Severities.ofStalls(cost.worstMicros, cost.repeats))
                .max(Comparator.naturalOrder())
                .orElseThrow();
    }

    /** Those that lost most first. */
    List<String> instances() {
        return costs.entrySet().stream()
                .sorted(Comparator.<Map.Entry<String, Cost>>comparingLong(entry -> -entry.getValue().micros)
                        .thenComparing(Map.Entry::getKey))
                .map(Map.Entry::getKey)
                .toList();
    }

    /** A finding with these stalls' figures and no words yet. */
    Note note(String rule) {
        Finding.Builder finding = Finding.newBuilder()
                .setRule(rule)
                .setCause(worst.getCause())
                .setSeverity(severity())
                .addAllInstances(instances())
                .setStallCount(
                        costs.values().stream().mapToLong(cost -> cost.count).sum())
                .setStalledMicros(
                        costs.values().stream().mapToLong(cost -> cost.micros).sum())
                .setWorstMicros(worst.getDurationMicros())
                .setWorstStallId(worst.getId());
        return new Note(worst.hasStartTime() ? finding.setWorstTime(worst.getStartTime()) : finding);
    }

    /** The worst stall's verdict in one sentence, with its instance if there are several. */
    String worstSummary() {
        String summary = worst.getVerdict().getSummary();
        return (costs.size() > 1 ? "On " + worst.getInstance() + ": " : "")
                + (summary.isEmpty() ? "A PING waited " + Amounts.duration(worst.getDurationMicros()) + '.' : summary);
    }

    /** Adds the rest of the worst stall's verdict. */
    Note withVerdict(Note note) {
        Verdict verdict = worst.getVerdict();
        note.evidence(worst.getOngoing() ? "The stall had not ended when the probe last reported." : "")
                .evidence(verdict.getEvidenceList());
        verdict.getContributionsList()
                .forEach(other -> note.evidence("Also " + other.getCause() + ": " + other.getSummary()));
        if (verdict.getVictimCommandsCount() > 0) {
            note.evidence("Slow only as victims: " + Phrases.list(verdict.getVictimCommandsList()) + '.');
        }
        List<String> ruledOut = USUAL_SUSPECTS.stream()
                .map(Cause::id)
                .filter(verdict.getRuledOutList()::contains)
                .toList();
        int more = verdict.getRuledOutCount() - ruledOut.size();
        note.evidence(
                ruledOut.isEmpty()
                        ? ""
                        : "Ruled out: " + String.join(", ", ruledOut) + (more > 0 ? " and " + more + " more." : "."));
        return note.advice(verdict.getAdviceList());
    }
}
