package io.stallwatch.doctor.explain;

import io.stallwatch.v1.PastedPart;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Which lines were of which kind. */
final class Coverage {
    private static final int MAX_PLACES = 6;

    private final Map<Kind, Tally> tallies = new EnumMap<>(Kind.class);

    private record Run(String file, long first, long last) {}

    private static final class Tally {
        final List<Run> runs = new ArrayList<>();
        long count;
        long lastNumber;
    }

    /** Each kind's lines must come in order. A blank line or two do not end a run of them. */
    void mark(Kind kind, Line line) {
        Tally tally = tallies.computeIfAbsent(kind, key -> new Tally());
        Run last = tally.runs.isEmpty() ? null : tally.runs.get(tally.runs.size() - 1);
        tally.count +=
                line.number() == tally.lastNumber && last != null && last.file().equals(line.file()) ? 0 : 1;
        tally.lastNumber = line.number();
        if (last != null
                && last.file().equals(line.file())
                && line.number() <= last.last() + (kind == Kind.SKIPPED ? 1 : 3)) {
            tally.runs.set(tally.runs.size() - 1, new Run(last.file(), last.first(), line.number()));
        } else if (tally.runs.size() < MAX_PLACES) {
            tally.runs.add(new Run(line.file(), line.number(), line.number()));
        }
    }

    boolean has(Kind kind) {
        return tallies.containsKey(kind);
    }

    boolean hasAnything() {
        return tallies.keySet().stream().anyMatch(kind -> kind != Kind.SKIPPED);
    }

    List<PastedPart> parts() {
        return tallies.entrySet().stream()
                .map(entry -> PastedPart.newBuilder()
                        .setKind(entry.getKey().label())
                        .setLineCount(entry.getValue().count)
                        .addAllPlaces(entry.getValue().runs.stream()
                                .map(run -> Line.place(run.file(), run.first(), run.last()))
                                .toList())
                        .build())
                .toList();
    }
}
