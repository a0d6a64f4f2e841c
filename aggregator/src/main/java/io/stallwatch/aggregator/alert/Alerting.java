package io.stallwatch.aggregator.alert;

import io.stallwatch.aggregator.alert.delivery.Outbox;
import io.stallwatch.aggregator.alert.rule.Signal;
import io.stallwatch.aggregator.alert.rule.SurveyRules;
import io.stallwatch.aggregator.fleet.Fleet;
import io.stallwatch.aggregator.ingest.StallFeed;
import io.stallwatch.aggregator.query.Examination;
import io.stallwatch.aggregator.store.Store;
import io.stallwatch.aggregator.web.Calls;
import io.stallwatch.aggregator.work.Chore;
import io.stallwatch.aggregator.work.Clocks;
import io.stallwatch.v1.AlertServiceGrpc;
import io.stallwatch.v1.ReceiverState;
import java.lang.management.ManagementFactory;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Runs the alerts: their threads and their calls. */
public final class Alerting implements AutoCloseable {
    private static final long SHORTEST_SURVEY_PAUSE_MICROS = Clocks.micros(Duration.ofSeconds(2));
    private static final long LONGEST_SURVEY_PAUSE_MICROS = Clocks.micros(Duration.ofSeconds(60));

    /** Surveys take this fraction of one thread's time at most, until the longest pause is reached. */
    private static final int SURVEY_SHARE = 50;

    private final Store store;
    private final Clock clock;
    private final Outbox outbox;
    private final Silences silences;
    private final Evaluator evaluator;
    private final SurveyRules surveyRules;
    private final List<Chore> chores = new ArrayList<>();
    private volatile AlertSettings settings;
    private String ownUrl = "";
    private long surveyedMicros;
    private long surveyPauseMicros;
    private long previousCpuMicros;

    public Alerting(AlertSettings settings, Store store, Fleet fleet, StallFeed feed, Clock clock) {
        this.settings = settings;
        this.store = store;
        this.clock = clock;
        outbox = new Outbox(store, clock);
        silences = new Silences(store, clock);
        evaluator = new Evaluator(store, fleet, outbox, silences, Clocks.micros(clock));
        surveyRules = new SurveyRules(store, fleet, new Examination(store, fleet, clock)::diagnose);
        feed.subscribe(evaluator::offer);
    }

    /**
     * Starts to evaluate and deliver.
     *
     * @param storeFailure why batches cannot be stored, if they cannot
     */
    public void start(Calls calls, Supplier<Optional<String>> storeFailure) {
        outbox.use(settings.receivers());
        AlertQueries queries = new AlertQueries(store, evaluator, outbox, clock);
        calls.quick(AlertServiceGrpc.getListAlertsMethod(), queries::list);
        calls.scan(AlertServiceGrpc.getTestReceiversMethod(), request -> queries.test(request, settings.receivers()));
        calls.quick(AlertServiceGrpc.getCreateSilenceMethod(), silences::create);
        calls.quick(AlertServiceGrpc.getListSilencesMethod(), silences::list);
        calls.quick(AlertServiceGrpc.getDeleteSilenceMethod(), silences::delete);
        chores.add(Chore.start("evaluate alerts", Duration.ofMillis(200), () -> step(storeFailure.get())));
        chores.add(Chore.start("check metrics and findings", Duration.ofSeconds(1), this::survey));
        chores.add(Chore.start("trim the alert history", Duration.ofMinutes(10), () -> AlertHistory.trim(store)));
    }

    /** Alerts that fire go on; those of a rule that is gone resolve in their own time. */
    public synchronized void reload(AlertSettings changed) {
        settings = changed;
        outbox.use(changed.receivers());
        linkTo(ownUrl);
    }

    /** Has notifications link to the aggregator's own URL, unless the settings name another. */
    public synchronized void linkTo(String url) {
        ownUrl = url;
        outbox.linkTo(settings.dashboardUrl().isEmpty() ? url : settings.dashboardUrl());
    }

    public long firingCount() {
        return evaluator.alerts().stream().filter(alert -> !alert.hasEndTime()).count();
    }

    public List<ReceiverState> receivers() {
        return outbox.states();
    }

    @Override
    public void close() {
        chores.forEach(Chore::close);
        outbox.close();
    }

    private synchronized void step(Optional<String> storeFailure) {
        evaluator.step(settings, storeFailure, Clocks.micros(clock));
    }

    /** Time spent waiting for a core is no cost: counting it would blind the rules whenever the host is busy. */
    private static long threadCpuMicros() {
        return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() / 1_000;
    }

    private void survey() {
        if (Math.abs(Clocks.micros(clock) - surveyedMicros) < surveyPauseMicros) {
            return;
        }
        surveyedMicros = Clocks.micros(clock);
        long startNanos = System.nanoTime();
        long startCpuMicros = threadCpuMicros();
        List<Signal> signals = surveyRules.check(settings.rules(), surveyedMicros);
        long tookMicros = (System.nanoTime() - startNanos) / 1_000;
        long cpuMicros = threadCpuMicros() - startCpuMicros;
        // One slow survey, such as the first, says little about the next.
        long costMicros = Math.min(cpuMicros, previousCpuMicros);
        previousCpuMicros = cpuMicros;
        surveyPauseMicros = Math.max(
                SHORTEST_SURVEY_PAUSE_MICROS, Math.min(LONGEST_SURVEY_PAUSE_MICROS, SURVEY_SHARE * costMicros));
        long holdMicros = 2 * (surveyPauseMicros + tookMicros);
        evaluator.take(
                signals.stream()
                        .map(signal -> new Signal(signal.alert(), holdMicros, signal.raises()))
                        .toList(),
                settings,
                Clocks.micros(clock));
    }
}
