package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.v1.Neighbour;
import io.stallwatch.v1.Stall;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Metric;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Instances that stall because of something else on their host: one finding names it, and lists its victims. */
final class SharedHost implements FleetRule {
    private static final long TOGETHER_MICROS = 50_000;
    private static final int MAX_HISTORIES = 30;
    private static final int COMPARABLE_FACTOR = 4;

    /** Waits for something that the host shares out, which can hold up one server far longer than the next. */
    private static final Set<String> CONTENDED = Stream.of(
                    Cause.CPU_CONTENTION,
                    Cause.CPU_THROTTLED,
                    Cause.HOST_STALL,
                    Cause.SWAP,
                    Cause.AOF_DISK,
                    Cause.DISK_IO)
            .map(Cause::id)
            .collect(Collectors.toSet());

    /** Causes that say nothing of the host, so that only a like length ties such a stall to another. */
    private static final Set<String> UNEXPLAINED = Set.of(Cause.PROCESS_STOPPED.id(), Cause.UNKNOWN.id());

    /** Who did it, in words, and the instance that is or owns the culprit, if one does. */
    private record Blame(String who, String instance, String advice) {
        static final Blame NOBODY = new Blame("", "", "");
    }

    @Override
    public String id() {
        return "shared-host";
    }

    @Override
    public List<Note> examine(Ward ward) {
        // A server that is busy with its own work is nobody's victim.
        List<Stall> inflicted = ward.untoldStalls().stream()
                .filter(stall -> CONTENDED.contains(stall.getCause()) || UNEXPLAINED.contains(stall.getCause()))
                .toList();
        Map<String, Set<Instant>> saving = new HashMap<>();
        List<Note> notes = new ArrayList<>();
        List<Stall> told = new ArrayList<>();
        StallGroup.by(inflicted, ward::hostOf).forEach((host, stalls) -> {
            List<InstanceFacts> residents = ward.byHost().getOrDefault(host, List.of());
            Map<Blame, List<Stall>> byBlame = new LinkedHashMap<>();
            for (List<Stall> episode : residents.size() < 2 ? List.<List<Stall>>of() : sharedEpisodes(stalls)) {
                boolean several =
                        episode.stream().map(Stall::getInstance).distinct().count() > 1;
                Blame blame = named(episode, residents)
                        .or(() -> several ? saver(episode, residents, ward, saving) : Optional.empty())
                        .orElse(Blame.NOBODY);
                if (several
                        || !(blame.instance().isEmpty()
                                || blame.instance().equals(episode.get(0).getInstance()))) {
                    byBlame.computeIfAbsent(blame, key -> new ArrayList<>()).addAll(episode);
                    told.addAll(episode);
                }
            }
            byBlame.forEach((blame, victims) -> notes.add(note(host, blame, new StallGroup(victims))));
        });
        ward.markTold(told);
        return notes;
    }

    /** Runs of stalls that overlap in time, each cut down to those that can have the cause of its longest. */
    private static List<List<Stall>> sharedEpisodes(List<Stall> oldestFirst) {
        List<List<Stall>> shared = new ArrayList<>();
        for (List<Stall> episode : StallGroup.episodes(oldestFirst, TOGETHER_MICROS)) {
            Stall longest = new StallGroup(episode).worst();
            Map<Boolean, List<Stall>> alike =
                    episode.stream().collect(Collectors.partitioningBy(stall -> canShare(longest, stall)));
            shared.add(alike.getOrDefault(true, List.of()));
            shared.addAll(sharedEpisodes(alike.getOrDefault(false, List.of())));
        }
        return shared;
    }

    private static boolean canShare(Stall longest, Stall other) {
        return (CONTENDED.contains(longest.getCause()) && CONTENDED.contains(other.getCause()))
                || other.getDurationMicros() * COMPARABLE_FACTOR >= longest.getDurationMicros();
    }

    /** The process that the longest stall's verdict names, told as an instance or its save if it is one. */
    private static Optional<Blame> named(List<Stall> episode, List<InstanceFacts> residents) {
        return episode.stream()
                .filter(stall -> stall.getVerdict().getCulprit().hasProcess())
                .max(Comparator.comparingLong(Stall::getDurationMicros))
                .map(stall -> blame(stall.getVerdict().getCulprit().getProcess(), residents));
    }

    private static Blame blame(Neighbour process, List<InstanceFacts> residents) {
        for (InstanceFacts resident : residents) {
            int pid = resident.instance().getProcess().getPid();
            if (pid > 0 && pid == process.getParentPid()) {
                return saveOf(resident.id());
            } else if (pid > 0 && pid == process.getPid()) {
                return new Blame(
                        resident.id(), resident.id(), "Give " + resident.id() + " cores or a host of its own.");
            }
        }
        String who = "the process " + process.getName();
        return new Blame(who, "", "Move " + who + " off this host, or limit its CPU and disk use.");
    }

    /** Naming a process that writes takes privileges, but a neighbour's INFO shows its save. */
    private static Optional<Blame> saver(
            List<Stall> episode, List<InstanceFacts> residents, Ward ward, Map<String, Set<Instant>> saving) {
        Stall worst = new StallGroup(episode).worst();
        if (Stream.of(Cause.AOF_DISK, Cause.DISK_IO, Cause.CPU_CONTENTION)
                .noneMatch(cause -> cause.id().equals(worst.getCause()))) {
            return Optional.empty();
        }
        Instant second = Instant.ofEpochSecond(worst.getStartTime().getSeconds());
        return residents.stream()
                .filter(resident -> resident.peak(Metric.CHILD_RUNNING).orElse(0L) > 0)
                .map(InstanceFacts::id)
                .filter(id -> saving.containsKey(id) || saving.size() < MAX_HISTORIES)
                .filter(id -> saving.computeIfAbsent(
                                id, key -> Set.copyOf(ward.history().activeSeconds(key, Metric.CHILD_RUNNING)))
                        .contains(second))
                .findFirst()
                .map(SharedHost::saveOf);
    }

    private static Blame saveOf(String instance) {
        return new Blame(
                "the save of " + instance,
                instance,
                "Give the saves of " + instance
                        + " a core and a disk of their own, or move them to a replica elsewhere.");
    }

    private Note note(String host, Blame blame, StallGroup stalls) {
        List<String> victims = new ArrayList<>(stalls.instances());
        victims.remove(blame.instance());
        Set<String> concerned = new LinkedHashSet<>(List.of(blame.instance()));
        concerned.addAll(victims);
        concerned.remove("");
        Note note = stalls.note(id())
                .instances(concerned)
                .summary(
                        blame.who().isEmpty()
                                ? Amounts.count(victims.size(), "instance") + " on " + host
                                        + " stalled together, so the cause lies in something that they share."
                                : "On " + host + ", " + blame.who() + " held up "
                                        + Amounts.count(victims.size(), "instance") + '.')
                .evidence("Victims: " + Phrases.list(victims) + '.')
                .evidence(stalls.worstSummary())
                .advice(blame.advice());
        return stalls.withVerdict(note);
    }
}
