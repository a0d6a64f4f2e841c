package io.stallwatch.aggregator.ingest;

import static io.stallwatch.aggregator.store.TimeSpan.MICROS_PER_SECOND;

import io.stallwatch.aggregator.fleet.Registrar;
import io.stallwatch.aggregator.fleet.Sighting;
import io.stallwatch.aggregator.store.Store;
import io.stallwatch.aggregator.store.TimeSpan;
import io.stallwatch.doctor.cause.Verdicts;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Stall;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Has each stall judged, and keeps it once, however often and by however many probes it is reported. */
final class StallLedger {
    private static final String ONGOING = "ongoing-stalls";

    /** An ongoing stall that is not reported again for this long is closed at the length last known. */
    private static final long ABANDONED_MICROS = 60 * MICROS_PER_SECOND;

    /** How far two probes may disagree about a moment. */
    private static final long SLACK_MICROS = 30_000;

    private final Registrar registrar;
    private final Doubts doubts;
    private final Map<StallKey, Long> ongoingReportMicros = new HashMap<>();

    StallLedger(Store store, Registrar registrar, long nowMicros) {
        this.registrar = registrar;
        doubts = new Doubts(store);
        store.list(ONGOING, "", (key, unused) -> {
            ongoingReportMicros.put(StallKey.parse(key), nowMicros);
            return true;
        });
    }

    void add(Evidence reported, Sighting sighting, Round round) {
        Optional<Stall> known = round.stall(new StallKey(sighting.id(), reported.getStartUnixMicros()))
                .filter(stall -> isFromSameProbe(stall, reported, sighting));
        if (known.isPresent() && !supersedes(reported, known.get().getEvidence())) {
            return;
        }
        List<Stall> twins = sighting.isShared() ? twinsOf(reported, sighting, round) : List.of();
        if (sighting.isMain()) {
            twins.stream()
                    .filter(twin -> explains(reported.getDurationMicros(), twin.getDurationMicros()))
                    .forEach(round::remove);
        } else if (explains(twins.stream().mapToLong(Stall::getDurationMicros).sum(), reported.getDurationMicros())) {
            known.ifPresent(round::remove);
            return;
        }
        boolean servedElsewhere =
                known.map(stall -> stall.getEvidence().getServedElsewhere()).orElse(false);
        Stall stall = judge(reported.toBuilder().setServedElsewhere(servedElsewhere), sighting, round);
        // A pause of writes delays no PING, so the local probe's frames say nothing about it.
        if (!sighting.isMain() && sighting.mainIsLocal() && !reported.getWritesPaused()) {
            doubts.add(stall, round);
        } else {
            round.announce(stall);
        }
    }

    /** Notes a frame of an instance's main probe, which may settle a remote probe's stall. */
    void onMainFrame(String instance, long second) {
        doubts.onMainFrame(instance, second);
    }

    /** Moves the stalls that were kept under a name to the instance of which it has turned out to be an alias. */
    void adopt(String alias, Round round) {
        for (Stall stall : round.stalls(alias, TimeSpan.ALWAYS)) {
            sightingOf(stall).filter(sighting -> !sighting.id().equals(alias)).ifPresent(sighting -> {
                round.remove(stall);
                add(stall.getEvidence(), sighting, round);
            });
        }
    }

    /** Settles what earlier rounds left open. */
    void review(Round round) {
        doubts.settle(
                round,
                stall -> sightingOf(stall)
                        .map(sighting ->
                                judge(stall.getEvidence().toBuilder().setServedElsewhere(true), sighting, round))
                        .orElse(stall));
        ongoingReportMicros.entrySet().removeIf(entry -> {
            if (Math.abs(round.nowMicros - entry.getValue()) < ABANDONED_MICROS) {
                return false;
            }
            // Its evidence stays ongoing, so the probe's final report replaces it if that ever comes.
            round.stall(entry.getKey()).filter(Stall::getOngoing).ifPresent(stall -> {
                Stall closed = stall.toBuilder().setOngoing(false).build();
                round.put(closed);
                round.announce(closed);
            });
            round.update.delete(ONGOING, entry.getKey().text());
            return true;
        });
    }

    private Stall judge(Evidence.Builder evidence, Sighting sighting, Round round) {
        Stall stall = Verdicts.judge(evidence.build(), sighting.instance()).toBuilder()
                .setId(StallIds.of(sighting.id(), evidence.getStartUnixMicros()))
                .setVantage(sighting.probeHost())
                .build();
        round.put(stall);
        StallKey key = StallKey.of(stall);
        if (stall.getOngoing()) {
            ongoingReportMicros.put(key, round.nowMicros);
            round.update.put(ONGOING, key.text(), new byte[0]);
        } else if (ongoingReportMicros.remove(key) != null) {
            round.update.delete(ONGOING, key.text());
        }
        return stall;
    }

    private Optional<Sighting> sightingOf(Stall stall) {
        return registrar.recall(stall.getEvidence().getInstance(), stall.getVantage());
    }

    /** Other probes' stalls at the same time. */
    private static List<Stall> twinsOf(Evidence reported, Sighting sighting, Round round) {
        long start = reported.getStartUnixMicros();
        long duration = reported.getDurationMicros();
        TimeSpan near = new TimeSpan(start - duration - 10 * MICROS_PER_SECOND, start + duration + SLACK_MICROS);
        return round.stalls(sighting.id(), near).stream()
                .filter(stall -> !isFromSameProbe(stall, reported, sighting))
                .filter(stall -> stall.getOngoing()
                        || StallKey.of(stall).startMicros() + stall.getDurationMicros() + SLACK_MICROS > start)
                .toList();
    }

    /** A much longer wait at another vantage has a cause of its own. */
    private static boolean explains(long feltMicros, long otherMicros) {
        return feltMicros > 0 && 2 * feltMicros + SLACK_MICROS >= otherMicros;
    }

    private static boolean isFromSameProbe(Stall stall, Evidence reported, Sighting sighting) {
        return stall.getVantage().equals(sighting.probeHost())
                && stall.getEvidence().getInstance().equals(reported.getInstance());
    }

    private static boolean supersedes(Evidence reported, Evidence known) {
        return known.getOngoing()
                && (!reported.getOngoing() || reported.getDurationMicros() > known.getDurationMicros());
    }
}
