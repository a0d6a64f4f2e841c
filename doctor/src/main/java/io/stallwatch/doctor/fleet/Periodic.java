package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.v1.Severity;
import io.stallwatch.v1.Stall;
import io.stallwatch.vocabulary.Amounts;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Stalls that recur on a period come from a timer, and the period says which. */
final class Periodic implements FleetRule {
    /** A burst of slices, such as those of one mass expiry, is one occurrence. */
    private static final long SAME_OCCURRENCE_MICROS = 400_000;

    /** Instances share a finding if their stalls are alike and their periods are within about a tenth. */
    private record Pattern(StallGroup.Kind kind, long roughPeriod, Severity severity) {}

    @Override
    public String id() {
        return "periodic";
    }

    @Override
    public List<Note> examine(Ward ward) {
        Map<Pattern, List<Stall>> byPattern = new LinkedHashMap<>();
        Map<Pattern, Map<String, Rhythm>> rhythms = new HashMap<>();
        for (List<Stall> alike : StallGroup.by(
                        ward.untoldStalls(), stall -> List.of(stall.getInstance(), StallGroup.Kind.of(stall)))
                .values()) {
            long[] starts = StallGroup.episodes(alike, SAME_OCCURRENCE_MICROS).stream()
                    .mapToLong(episode -> StallGroup.startMicros(episode.get(0)))
                    .toArray();
            Rhythm.of(starts).ifPresent(rhythm -> {
                Pattern pattern = new Pattern(
                        StallGroup.Kind.of(alike.get(0)),
                        Math.round(10 * Math.log((double) rhythm.periodMicros())),
                        new StallGroup(alike).severity());
                byPattern.computeIfAbsent(pattern, key -> new ArrayList<>()).addAll(alike);
                rhythms.computeIfAbsent(pattern, key -> new HashMap<>())
                        .put(alike.get(0).getInstance(), rhythm);
            });
        }
        ward.markTold(byPattern.values().stream().flatMap(List::stream).toList());
        List<Note> notes = new ArrayList<>();
        byPattern.forEach((pattern, members) -> {
            StallGroup stalls = new StallGroup(members);
            Rhythm rhythm =
                    rhythms.getOrDefault(pattern, Map.of()).get(stalls.worst().getInstance());
            notes.add(note(stalls, Objects.requireNonNull(rhythm), ward.end()));
        });
        return notes;
    }

    private Note note(StallGroup stalls, Rhythm rhythm, Instant now) {
        String period = Amounts.duration(rhythm.periodMicros());
        Note note = stalls.note(id())
                .summary(stalls.worstSummary())
                .evidence("It came " + rhythm.occurrences() + " times, every " + period
                        + rhythm.nextAfter(now)
                                .map(next -> "; expect the next at " + Phrases.time(next) + '.')
                                .orElse(", and has stopped since."));
        return stalls.withVerdict(note)
                .advice("Look for what runs every " + period + ": a cron job, a monitoring script, a save point or a"
                        + " fixed TTL.");
    }
}
