package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** Saves that overlap on one host compete for its disk and cores, and need their copy-on-write memory at once. */
final class ForkAlignment implements FleetRule {
    private static final int MAX_HISTORIES = 70;

    @Override
    public String id() {
        return "fork-alignment";
    }

    @Override
    public List<Note> examine(Ward ward) {
        List<List<InstanceFacts>> hosts = ward.byHost().values().stream()
                .map(residents ->
                        residents.stream().filter(ForkAlignment::saved).toList())
                .filter(savers -> savers.size() > 1)
                .sorted(Comparator.comparingLong(ForkAlignment::residentBytes).reversed())
                .toList();
        List<Note> notes = new ArrayList<>();
        int budget = MAX_HISTORIES;
        for (List<InstanceFacts> savers : hosts) {
            if (budget < 2) {
                ward.skipped(id(), savers);
            } else {
                overlap(savers.subList(0, Math.min(budget, savers.size())), ward)
                        .ifPresent(notes::add);
                budget -= savers.size();
            }
        }
        return Note.mergeAlike(notes);
    }

    private Optional<Note> overlap(List<InstanceFacts> savers, Ward ward) {
        Map<Instant, List<InstanceFacts>> bySecond = new TreeMap<>();
        for (InstanceFacts saver : savers) {
            // A short save starts and ends between two frames, and shows only as a fork.
            Set<Instant> seconds = new HashSet<>(ward.history().activeSeconds(saver.id(), Metric.CHILD_RUNNING));
            seconds.addAll(ward.history().activeSeconds(saver.id(), Metric.FORK_MICROS));
            seconds.forEach(second ->
                    bySecond.computeIfAbsent(second, key -> new ArrayList<>()).add(saver));
        }
        bySecond.values().removeIf(together -> together.size() < 2);
        return bySecond.entrySet().stream()
                .max(Comparator.comparingLong(second ->
                        residentBytes(second.getValue()) + second.getValue().size()))
                .map(worst -> note(worst.getKey(), worst.getValue(), bySecond.size()));
    }

    private Note note(Instant time, List<InstanceFacts> together, int seconds) {
        long copied = together.stream()
                .mapToLong(saver -> saver.peak(Metric.COW_BYTES).orElse(0L))
                .sum();
        long free = together.get(0).latest(Metric.HOST_AVAILABLE_BYTES).orElse(Long.MAX_VALUE);
        int cpus = together.get(0).instance().getProbeHost().getCpuCount();
        boolean crowds = cpus > 0 && together.size() >= cpus && residentBytes(together) >= 1L << 30;
        return new Note(id(), Severities.warningIf(copied > free || crowds))
                .cause(Cause.FORK)
                .instances(together.stream().map(InstanceFacts::id).toList())
                .summary(together.size() + " instances on " + together.get(0).host() + " saved at once at "
                        + Phrases.time(time) + "; saves there overlapped for " + seconds + " s in all.")
                .evidence("Together they hold " + Amounts.bytes(residentBytes(together)) + " and copied up to "
                        + Amounts.bytes(copied) + " on write.")
                .advice("Give each different save points, or turn those off and send BGSAVE to one after another from"
                        + " a single job.");
    }

    private static boolean saved(InstanceFacts instance) {
        return instance.peak(Metric.CHILD_RUNNING).orElse(0L) > 0
                || instance.reading(Metric.FORK_MICROS).isPresent();
    }

    private static long residentBytes(List<InstanceFacts> instances) {
        return instances.stream()
                .mapToLong(instance -> instance.latest(Metric.RSS_BYTES).orElse(0L))
                .sum();
    }
}
