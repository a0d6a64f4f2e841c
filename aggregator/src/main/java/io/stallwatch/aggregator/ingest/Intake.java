package io.stallwatch.aggregator.ingest;

import io.stallwatch.aggregator.fleet.Registrar;
import io.stallwatch.aggregator.fleet.Sighting;
import io.stallwatch.aggregator.store.SeriesKey;
import io.stallwatch.aggregator.store.Update;
import io.stallwatch.v1.Batch;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Frame;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.LatencyEvent;
import io.stallwatch.v1.SlowlogEntry;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Sorts the parts of one batch into a round. */
final class Intake {
    private final Registrar registrar;
    private final StallLedger ledger;
    private final Round round;
    private final Batch batch;
    private final Consumer<String> refusals;
    private final Admission admission;

    Intake(Registrar registrar, StallLedger ledger, Round round, Batch batch, Consumer<String> refusals) {
        this.registrar = registrar;
        this.ledger = ledger;
        this.round = round;
        this.batch = batch;
        this.refusals = refusals;
        admission = new Admission(batch, round.nowMicros, refusals);
    }

    void takeFrom(String probeId) {
        if (!admission.admitsBatch()) {
            return;
        }
        for (Instance instance : batch.getInstancesList()) {
            if (admission.admits(instance) && sight(instance.getId()).isPresent()) {
                registrar.report(probeId, batch, instance, round.nowMicros, round.update);
            }
        }
        registrar.takeNewAliases().forEach(alias -> ledger.adopt(alias, round));
        takeFrames();
        takeEvents();
        for (Evidence stall : batch.getStallsList()) {
            if (admission.admits(stall)) {
                sight(stall.getInstance()).ifPresent(sighting -> ledger.add(stall, sighting, round));
            }
        }
        batch.getRetiredInstancesList().forEach(name -> registrar.retire(name, batch, round.nowMicros));
    }

    private void takeFrames() {
        List<SeriesKey> series = new ArrayList<>(batch.getFramesCount());
        List<Frame> frames = new ArrayList<>(batch.getFramesCount());
        for (Frame frame : batch.getFramesList()) {
            if (admission.admits(frame)) {
                sight(frame.getInstance()).ifPresent(sighting -> {
                    series.add(sighting.series());
                    frames.add(frame);
                    if (sighting.isShared() && sighting.isMain()) {
                        ledger.onMainFrame(sighting.id(), frame.getUnixSeconds());
                    }
                });
            }
        }
        round.update.frames().add(new Update.Frames(batch.getMetricsList(), series, frames, refusals));
    }

    /** Every probe reads the same entries from the server, so only the main one's are kept. */
    private void takeEvents() {
        for (SlowlogEntry entry : batch.getSlowlogList()) {
            if (admission.admits(entry) && isMain(entry.getInstance())) {
                round.update.slowlog().add(entry);
            }
        }
        for (LatencyEvent event : batch.getLatencyEventsList()) {
            if (admission.admits(event) && isMain(event.getInstance())) {
                round.update.latencyEvents().add(event);
            }
        }
    }

    private boolean isMain(String name) {
        return sight(name).filter(Sighting::isMain).isPresent();
    }

    private Optional<Sighting> sight(String name) {
        Optional<Sighting> sighting = registrar.sight(name, batch, round.nowMicros);
        if (sighting.isEmpty()) {
            refusals.accept(name + " is past the limit of " + Registrar.MAX_NAMES + " instances, or of "
                    + Registrar.MAX_PROBES_PER_NAME + " probes for one instance");
        }
        return sighting;
    }
}
