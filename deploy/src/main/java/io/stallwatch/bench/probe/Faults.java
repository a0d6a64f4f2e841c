package io.stallwatch.bench.probe;

import io.stallwatch.bench.Scorecard;
import io.stallwatch.lab.RedisServer;
import io.stallwatch.lab.Waiting;
import io.stallwatch.rig.AggregatorProcess;
import io.stallwatch.rig.Launcher;
import io.stallwatch.rig.ProbeProcess;
import io.stallwatch.v1.Batch;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.Frame;
import io.stallwatch.v1.InstanceFilter;
import io.stallwatch.v1.ListStallsRequest;
import io.stallwatch.v1.ListStallsResponse;
import io.stallwatch.v1.Point;
import io.stallwatch.v1.ReadSeriesRequest;
import io.stallwatch.vocabulary.Timestamps;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "faults", description = "Kill, cut and restart; then compare what was measured with what is stored.")
public final class Faults implements Callable<Integer> {
    private static final String METRIC = "ping_count";
    private static final Duration CATCH_UP_LIMIT = Duration.ofSeconds(90);

    @Option(names = "--rounds", description = "Default: 200.")
    private int rounds = 200;

    @Option(names = "--seed", description = "Decides the faults and the pauses between them. Default: a new one.")
    private long seed = new Random().nextLong();

    private enum Blow {
        KILL_PROBE,
        KILL_AGGREGATOR,
        KILL_BOTH,
        CUT,
        FREEZE_AGGREGATOR,
        HALF_OPEN
    }

    @Override
    public Integer call() throws IOException {
        System.err.println("Seed " + seed);
        try (RedisServer redis = RedisServer.start();
                AggregatorProcess aggregator = AggregatorProcess.start();
                Wire wire = new Wire(Integer.parseInt(aggregator.address().replaceFirst(".*:", "")));
                ProbeProcess probe =
                        ProbeProcess.start(Launcher.CHECKOUT, wire.address(), List.of("--redis", redis.url()));
                SpoolTap tap = new SpoolTap(probe.dataDirectory())) {
            String id = ProbeProcess.awaitWatched(aggregator, redis);
            Random random = new Random(seed);
            List<Blow> deck = new ArrayList<>(List.of(Blow.values()));
            for (int round = 0; round < rounds; round++) {
                if (round % deck.size() == 0) {
                    Collections.shuffle(deck, random);
                }
                Waiting.millis(random.nextInt(1_500));
                redis.sleep(Duration.ofMillis(30 + random.nextInt(100)));
                Waiting.millis(random.nextInt(1_000));
                Blow blow = deck.get(round % deck.size());
                System.err.println("Round " + (round + 1) + ": " + blow);
                strike(blow, probe, aggregator, wire);
            }
            // The probe must find its own way out of whatever the last round left, and empty its spool as it stops.
            long nowSeconds = System.currentTimeMillis() / 1_000;
            Waiting.until(
                    "the probe to catch up",
                    CATCH_UP_LIMIT,
                    () -> aggregator.series(id, METRIC).stream()
                            .anyMatch(point -> point.getTime().getSeconds() > nowSeconds + 1));
            probe.process().signal("TERM");
            probe.process().awaitExit(CATCH_UP_LIMIT);
            aggregator.restart();
            return compare(tap.batches(), aggregator, id);
        }
    }

    private static void strike(Blow blow, ProbeProcess probe, AggregatorProcess aggregator, Wire wire)
            throws IOException {
        switch (blow) {
            case KILL_PROBE -> probe.restart();
            case KILL_AGGREGATOR -> aggregator.restart();
            case KILL_BOTH -> {
                aggregator.close();
                probe.restart();
                aggregator.restart();
            }
            case CUT -> wire.cut();
            case FREEZE_AGGREGATOR -> {
                aggregator.process().signal("STOP");
                Waiting.millis(1_500);
                wire.cut();
                aggregator.process().signal("CONT");
            }
            case HALF_OPEN -> wire.leaveHalfOpen();
        }
    }

    private int compare(List<Batch> batches, AggregatorProcess aggregator, String id) {
        Map<Long, Long> measured = new HashMap<>();
        Map<Long, Long> measuredStalls = new HashMap<>();
        for (Batch batch : batches) {
            batch.getFramesList().forEach(frame -> measured.putIfAbsent(frame.getUnixSeconds(), pings(batch, frame)));
            for (Evidence stall : batch.getStallsList()) {
                measuredStalls.merge(stall.getStartUnixMicros(), stall.getDurationMicros(), Math::max);
            }
        }
        Map<Long, Long> stored = aggregator.series(id, METRIC).stream()
                .collect(Collectors.toMap(point -> point.getTime().getSeconds(), point -> (long) point.getValue()));
        long pings = measured.values().stream().mapToLong(Long::longValue).sum();
        ReadSeriesRequest byMinute = ReadSeriesRequest.newBuilder()
                .setInstance(id)
                .setMetric(METRIC)
                .setStepSeconds(60)
                .build();
        long rolledUp = (long) aggregator.query().readSeries(byMinute).getPointsList().stream()
                .mapToDouble(Point::getValue)
                .sum();
        List<Map.Entry<Long, Long>> stalls = storedStalls(aggregator, id);

        Scorecard card = new Scorecard();
        card.note("Rounds", "%d, seed %d", rounds, seed);
        card.judge(
                !stored.isEmpty() && stored.equals(measured),
                "Frames measured, and stored alike",
                "%d, %d",
                measured.size(),
                stored.size());
        card.judge(pings == rolledUp, "PINGs measured, and in the minutes' sums", "%d, %d", pings, rolledUp);
        card.judge(
                stalls.size() == measuredStalls.size()
                        && measuredStalls.entrySet().containsAll(stalls),
                "Stalls measured, and stored alike",
                "%d, %d",
                measuredStalls.size(),
                stalls.size());
        return card.print();
    }

    private static long pings(Batch batch, Frame frame) {
        for (int i = 0; i < frame.getValuesCount(); i++) {
            if (batch.getMetrics(frame.getMetricIndexes(i)).getName().equals(METRIC)) {
                return frame.getValues(i);
            }
        }
        throw new IllegalStateException("a frame has no " + METRIC);
    }

    /** Each stall's start and length. */
    private static List<Map.Entry<Long, Long>> storedStalls(AggregatorProcess aggregator, String id) {
        List<Map.Entry<Long, Long>> stalls = new ArrayList<>();
        ListStallsRequest.Builder request = ListStallsRequest.newBuilder()
                .setFilter(InstanceFilter.newBuilder().addInstances(id));
        do {
            ListStallsResponse page = aggregator.query().listStalls(request.build());
            page.getStallsList()
                    .forEach(stall -> stalls.add(
                            Map.entry(Timestamps.toMicros(stall.getStartTime()), stall.getDurationMicros())));
            request.setPageToken(page.getNextPageToken());
        } while (!request.getPageToken().isEmpty());
        return stalls;
    }
}
