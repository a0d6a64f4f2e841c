package io.stallwatch.bench.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stallwatch.aggregator.store.rocks.RocksStore;
import io.stallwatch.bench.Meters;
import io.stallwatch.bench.Scorecard;
import io.stallwatch.rig.AggregatorProcess;
import io.stallwatch.v1.Batch;
import io.stallwatch.v1.IngestRequest;
import io.stallwatch.v1.PointColumns;
import io.stallwatch.v1.RankInstancesRequest;
import io.stallwatch.v1.RankedInstance;
import io.stallwatch.v1.ReadSeriesRequest;
import io.stallwatch.v1.TimeRange;
import io.stallwatch.vocabulary.Timestamps;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Stores the same samples in an aggregator and in VictoriaMetrics, and asks both the same questions. */
@Command(
        name = "ingest",
        description = "Samples per CPU-second, bytes per sample and queries, against VictoriaMetrics.")
public final class Ingest implements Callable<Integer> {
    private static final int HOUR = 3_600;
    private static final int DAY = 24 * HOUR;
    private static final int INSTANCES_PER_PROBE = 10;
    private static final int DAY_PROBE = 9_999;
    private static final String DAY_INSTANCE = Simulation.instanceId(DAY_PROBE, 0);
    private static final int QUERY_RUNS = 101;

    @Option(names = "--probes", description = "Probes of ten instances each. Default: ${DEFAULT-VALUE}.")
    private int probes = 20;

    /** The start of a minute some way into an hour, so that no range is just one rollup. */
    private final long end = Instant.now().getEpochSecond() / HOUR * HOUR - HOUR + 1_020;

    private final Scorecard card = new Scorecard();

    @Override
    public Integer call() throws IOException {
        Simulation simulation = new Simulation(Recording.get());
        try (AggregatorProcess ours = AggregatorProcess.start();
                Victoria viaJson = new Victoria();
                Victoria viaNative = new Victoria()) {
            System.err.println("Warming up with one instance's day");
            long daySamples = feed(ours, simulation, List.of(DAY_PROBE), 1, end - DAY);
            for (long start = end - DAY; start < end; start += 2 * HOUR) {
                viaJson.importJson(batches(simulation, DAY_PROBE, 1, start, start + 2 * HOUR));
            }
            viaNative.post("/api/v1/import/native", export(viaJson, "{instance=\"" + DAY_INSTANCE + "\"}"));

            System.err.println("Storing the fleet's hour");
            List<Integer> fleet = IntStream.range(0, probes).boxed().toList();
            double before = Meters.cpuSecondsOnceIdle(ours.process());
            long samples = feed(ours, simulation, fleet, INSTANCES_PER_PROBE, end - HOUR);
            double ourRate = (double) samples / (Meters.cpuSecondsOnceIdle(ours.process()) - before);
            double jsonRate = rate(
                    samples,
                    viaJson,
                    () -> fleet.forEach(probe ->
                            viaJson.importJson(batches(simulation, probe, INSTANCES_PER_PROBE, end - HOUR, end))));
            byte[] blocks = export(viaJson, "{instance!=\"" + DAY_INSTANCE + "\",instance!=\"\"}");
            double nativeRate = rate(samples, viaNative, () -> viaNative.post("/api/v1/import/native", blocks));
            double ratio = ourRate / Math.max(jsonRate, nativeRate);
            card.note("Samples in the hour of " + probes * INSTANCES_PER_PROBE + " instances", "%,d", samples);
            card.note(
                    "VictoriaMetrics per CPU-second, JSON and native import", "%,.0f and %,.0f", jsonRate, nativeRate);
            card.judge(
                    ratio >= 2, "Stallwatch per CPU-second (2x the better at least)", "%,.0f = %.2fx", ourRate, ratio);

            System.err.println("Compacting and querying");
            compareSizes(ours, viaNative, samples + daySamples);
            compareQueries(ours, viaNative);
        }
        return card.print();
    }

    private long feed(AggregatorProcess ours, Simulation simulation, List<Integer> fleet, int instances, long start) {
        List<Feeder> feeders =
                fleet.stream().map(probe -> new Feeder(ours.address())).toList();
        long samples = 0;
        for (long second = start; second < end; second++) {
            for (int i = 0; i < fleet.size(); i++) {
                IngestRequest request = simulation.request(fleet.get(i), instances, second);
                samples += Simulation.samples(request.getBatch());
                feeders.get(i).send(request);
            }
        }
        feeders.forEach(feeder -> feeder.awaitAtMost(0));
        feeders.forEach(Feeder::close);
        return samples;
    }

    private static Stream<Batch> batches(Simulation simulation, int probe, int instances, long start, long stop) {
        return LongStream.range(start, stop)
                .mapToObj(second -> simulation.request(probe, instances, second).getBatch());
    }

    private byte[] export(Victoria victoria, String selector) {
        victoria.get("/internal/force_flush");
        Meters.cpuSecondsOnceIdle(victoria.process);
        return victoria.get("/api/v1/export/native", "match[]", selector, "start", end - DAY, "end", end);
    }

    private static double rate(long samples, Victoria victoria, Runnable work) {
        double before = Meters.cpuSecondsOnceIdle(victoria.process);
        work.run();
        victoria.get("/internal/force_flush");
        return (double) samples / (Meters.cpuSecondsOnceIdle(victoria.process) - before);
    }

    private void compareSizes(AggregatorProcess ours, Victoria victoria, long samples) throws IOException {
        String rows = new String(victoria.get("/metrics"), UTF_8)
                .replaceFirst("(?s).*\nvm_rows_added_to_storage_total (\\d+).*", "$1");
        if (!rows.equals(Long.toString(samples))) {
            throw new IllegalStateException("VictoriaMetrics took " + rows + " of " + samples + " samples");
        }
        victoria.get("/internal/force_merge");
        Meters.cpuSecondsOnceIdle(victoria.process);
        double theirs = (double) (Meters.bytesUnder(victoria.directory.resolve("data"))
                        + Meters.bytesUnder(victoria.directory.resolve("indexdb")))
                / (double) samples;
        ours.process().signal("TERM");
        ours.process().awaitExit(Duration.ofMinutes(1));
        try (RocksStore store = RocksStore.open(ours.dataDirectory())) {
            store.compact();
        }
        double size = (double) Meters.bytesUnder(ours.dataDirectory()) / (double) samples;
        card.judge(
                size <= theirs,
                "Bytes per sample, with rollups and stalls (1x at most)",
                "%.3f against %.3f = %.2fx",
                size,
                theirs,
                size / theirs);
        ours.restart();
    }

    private void compareQueries(AggregatorProcess ours, Victoria victoria) {
        ReadSeriesRequest day = ReadSeriesRequest.newBuilder()
                .setInstance(DAY_INSTANCE)
                .setMetric("used_memory_bytes")
                .setRange(last(DAY))
                .setPageSize(DAY)
                .setColumnar(true)
                .build();
        String series = "used_memory_bytes{instance=\"" + DAY_INSTANCE + "\"}";
        Supplier<PointColumns> seconds = () -> ours.query().readSeries(day).getColumns();
        Supplier<byte[]> raw = () -> victoria.get("/api/v1/export", "match[]", series, "start", end - DAY, "end", end);
        check(seconds.get().getValuesCount() == DAY
                && shows(raw.get(), seconds.get().getValues(DAY - 1)));
        race("One instance's day, by the second", seconds, raw);

        Supplier<PointColumns> minutes = () -> ours.query()
                .readSeries(day.toBuilder().setStepSeconds(60).build())
                .getColumns();
        Supplier<byte[]> stepped = () -> victoria.get(
                "/api/v1/query_range",
                "query",
                "max_over_time(" + series + "[1m])",
                "start",
                end - DAY + 59,
                "end",
                end - 1,
                "step",
                60);
        check(minutes.get().getValuesCount() == DAY / 60
                && shows(stepped.get(), minutes.get().getMaxima(0)));
        race("One instance's day, by the minute", minutes, stepped);

        Supplier<List<RankedInstance>> worst = () -> ours.query()
                .rankInstances(RankInstancesRequest.newBuilder()
                        .setMetric("ping_max_micros")
                        .setRange(last(HOUR))
                        .build())
                .getInstancesList();
        Supplier<byte[]> top = () ->
                victoria.get("/api/v1/query", "query", "topk(10, max_over_time(ping_max_micros[1h]))", "time", end - 1);
        check(worst.get().size() == 10 && worst.get().stream().allMatch(one -> shows(top.get(), one.getValue())));
        race("The fleet's worst 10 over an hour", worst, top);
    }

    private void race(String what, Supplier<?> ours, Supplier<?> theirs) {
        double ourMillis = Meters.medianMillis(QUERY_RUNS, () -> check(ours.get() != null));
        double theirMillis = Meters.medianMillis(QUERY_RUNS, () -> check(theirs.get() != null));
        card.judge(
                ourMillis <= theirMillis,
                what + " (1x at most)",
                "%.1f ms against %.1f = %.2fx",
                ourMillis,
                theirMillis,
                ourMillis / theirMillis);
    }

    private TimeRange last(int seconds) {
        return TimeRange.newBuilder()
                .setStartTime(Timestamps.of(Instant.ofEpochSecond(end - seconds)))
                .setEndTime(Timestamps.of(Instant.ofEpochSecond(end)))
                .build();
    }

    private static boolean shows(byte[] answer, double value) {
        return new String(answer, UTF_8).contains(Long.toString((long) value));
    }

    private static void check(boolean agree) {
        if (!agree) {
            throw new IllegalStateException("the two sides do not give the same answer");
        }
    }
}
