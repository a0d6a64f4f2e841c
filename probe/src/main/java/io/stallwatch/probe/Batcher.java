package io.stallwatch.probe;

import io.stallwatch.probe.watch.Second;
import io.stallwatch.v1.Batch;
import io.stallwatch.v1.Frame;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.InstanceState;
import io.stallwatch.vocabulary.Metric;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.logging.Level;
import java.util.logging.Logger;

/** Packs each second of all watches into batches. An instance's description is sent only when it is news. */
final class Batcher {
    private static final Logger LOG = Logger.getLogger(Batcher.class.getName());
    private static final long REPEAT_SECONDS = 30;

    /** A watch that is replaced, as after a restart of its server, is missing for a moment without being retired. */
    private static final long RETIRE_SECONDS = 15;

    private static final int SPLIT_BYTES = 256 << 10;

    private final Map<String, Told> told = new HashMap<>();
    private boolean warnedOfTwins;

    private static final class Told {
        Instance instance = Instance.getDefaultInstance();
        long toldSeconds;
        long seenSeconds;
    }

    /** {@code heading} has the fields that all of this second's batches share. There is always at least one. */
    List<Batch> pack(Batch heading, long unixSeconds, List<Second> seconds) {
        List<Batch> batches = new ArrayList<>();
        Batch.Builder batch = heading.toBuilder();
        Map<String, Integer> metricIndexes = new HashMap<>();
        for (Second second : onePerId(seconds)) {
            if (batch.getStallsCount() + batch.getSlowlogCount() > 0
                    && batch.build().getSerializedSize() > SPLIT_BYTES) {
                batches.add(batch.build());
                batch = heading.toBuilder();
                metricIndexes.clear();
            }
            add(second, unixSeconds, batch, metricIndexes);
        }
        for (String id : List.copyOf(told.keySet())) {
            if (unixSeconds - told.getOrDefault(id, new Told()).seenSeconds > RETIRE_SECONDS) {
                told.remove(id);
                batch.addRetiredInstances(id);
                LOG.info(id + " is no longer watched");
            }
        }
        batches.add(batch.build());
        return batches;
    }

    private void add(Second second, long unixSeconds, Batch.Builder batch, Map<String, Integer> metricIndexes) {
        Instance instance = second.instance();
        Frame.Builder frame =
                batch.addFramesBuilder().setInstance(instance.getId()).setUnixSeconds(unixSeconds);
        second.ping().ifPresent(frame::setPing);
        new TreeMap<>(second.values()).forEach((name, value) -> {
            frame.addMetricIndexes(metricIndexes.computeIfAbsent(name, unlisted -> {
                batch.addMetrics(Metric.named(name).orElseThrow().descriptor(name));
                return batch.getMetricsCount() - 1;
            }));
            frame.addValues(value);
        });
        batch.addAllStalls(second.stalls()).addAllSlowlog(second.slowlog()).addAllLatencyEvents(second.latencyEvents());

        Told last = told.computeIfAbsent(instance.getId(), id -> new Told());
        if (!instance.equals(last.instance)
                || !second.stalls().isEmpty()
                || Math.abs(unixSeconds - last.toldSeconds) >= REPEAT_SECONDS) {
            logChange(last.instance, instance);
            batch.addInstances(instance);
            last.instance = instance;
            last.toldSeconds = unixSeconds;
        }
        last.seenSeconds = unixSeconds;
    }

    /** Two watches get one id when a server is given under two addresses, or when its old process is still mourned. */
    private Iterable<Second> onePerId(List<Second> seconds) {
        Map<String, Second> byId = new LinkedHashMap<>();
        for (Second second : seconds) {
            byId.merge(second.instance().getId(), second, (first, twin) -> {
                if (isUp(first) && isUp(twin) && !warnedOfTwins) {
                    warnedOfTwins =
                            !first.instance().getRunId().equals(twin.instance().getRunId());
                    LOG.log(
                            warnedOfTwins ? Level.WARNING : Level.FINE,
                            "two servers have the id " + first.instance().getId()
                                    + ", and only one is reported; give each a name in the configuration");
                }
                return isUp(first) || !isUp(twin) ? first : twin;
            });
        }
        return byId.values();
    }

    private static boolean isUp(Second second) {
        return second.instance().getState() == InstanceState.INSTANCE_STATE_UP;
    }

    private static void logChange(Instance before, Instance now) {
        if (now.getState() != InstanceState.INSTANCE_STATE_UP) {
            if (now.getState() != before.getState()) {
                String state = now.getState().name().substring("INSTANCE_STATE_".length());
                LOG.warning(now.getId() + ": " + state.toLowerCase(Locale.ROOT) + ": " + now.getStateDetail());
            }
            return;
        }
        if (before.getState() != now.getState() || !before.getRunId().equals(now.getRunId())) {
            LOG.info((now.getId() + ": up " + now.getProduct() + " " + now.getVersion() + " " + now.getRole())
                    .strip()
                    .replaceFirst(": up ", ": up, "));
        }
        now.getBlindSpotsList().stream()
                .filter(spot -> !before.getBlindSpotsList().contains(spot))
                .forEach(spot -> LOG.info(now.getId() + ": cannot see " + spot.getSubject() + ", because "
                        + spot.getReason() + ". " + spot.getFix()));
    }
}
