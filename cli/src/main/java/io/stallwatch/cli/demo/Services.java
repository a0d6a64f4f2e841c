package io.stallwatch.cli.demo;

import io.grpc.ManagedChannel;
import io.stallwatch.cli.process.CommandFailure;
import io.stallwatch.client.Endpoint;
import io.stallwatch.lab.Child;
import io.stallwatch.lab.Leftovers;
import io.stallwatch.lab.RedisServer;
import io.stallwatch.lab.Waiting;
import io.stallwatch.v1.DiagnoseRequest;
import io.stallwatch.v1.DiagnoseResponse;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.InstanceFilter;
import io.stallwatch.v1.ListInstancesRequest;
import io.stallwatch.v1.ListStallsRequest;
import io.stallwatch.v1.QueryServiceGrpc;
import io.stallwatch.v1.QueryServiceGrpc.QueryServiceBlockingStub;
import io.stallwatch.v1.ReadSeriesRequest;
import io.stallwatch.v1.Stall;
import io.stallwatch.v1.TimeRange;
import io.stallwatch.vocabulary.Metric;
import io.stallwatch.vocabulary.Timestamps;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/** The demo's aggregator and probe, started as a user would start them, and asked over gRPC. They end with this JVM. */
final class Services {
    private static final Duration PATIENCE = Duration.ofSeconds(60);

    private final List<Child> processes = new ArrayList<>();
    private final ManagedChannel channel;

    Services(String address, String webhookUrl, List<RedisServer> servers) throws IOException {
        Child aggregator = start(List.of("aggregator", "--listen", address, "--webhook", webhookUrl));
        await("the aggregator", () -> aggregator.output().contains("Listening on"));
        List<String> probe = new ArrayList<>(List.of("probe", "--aggregator", address));
        servers.forEach(server -> probe.addAll(List.of("--redis", server.url())));
        start(probe);
        channel = Endpoint.parse(address).open();
        await(
                "the probe",
                () -> servers.stream().allMatch(server -> find(server).isPresent()));
    }

    String idOf(RedisServer server) {
        return find(server).map(Instance::getId).orElseThrow();
    }

    /** Waits until all that happened up to now has arrived. */
    void awaitFrame(String instance) {
        ReadSeriesRequest sinceNow = ReadSeriesRequest.newBuilder()
                .setInstance(instance)
                .setMetric(Metric.PING_COUNT.id())
                .setRange(since(Instant.ofEpochSecond(Instant.now().getEpochSecond())).toBuilder()
                        .setEndTime(Timestamps.of(Instant.now().plus(PATIENCE))))
                .build();
        await("the next frame", () -> query().readSeries(sinceNow).getPointsCount() > 0);
    }

    List<Stall> stalls(String instance, Instant start) {
        return query().listStalls(ListStallsRequest.newBuilder()
                        .setFilter(InstanceFilter.newBuilder().addInstances(instance))
                        .setRange(since(start))
                        .build())
                .getStallsList();
    }

    DiagnoseResponse diagnose() {
        return query().diagnose(DiagnoseRequest.getDefaultInstance());
    }

    private static TimeRange since(Instant start) {
        return TimeRange.newBuilder().setStartTime(Timestamps.of(start)).build();
    }

    private Optional<Instance> find(RedisServer server) {
        return query().listInstances(ListInstancesRequest.getDefaultInstance()).getInstancesList().stream()
                .filter(instance -> instance.getId().endsWith(":" + server.port())
                        && !instance.getRunId().isEmpty())
                .findFirst();
    }

    private QueryServiceBlockingStub query() {
        return QueryServiceGrpc.newBlockingStub(channel).withDeadlineAfter(PATIENCE);
    }

    private Child start(List<String> arguments) {
        List<Object> command = new ArrayList<>(List.of(System.getProperty("stallwatch.launcher", "stallwatch")));
        command.addAll(arguments);
        command.addAll(List.of("--data-dir", Leftovers.newDirectory()));
        Child child = Child.start(Map.of(), command);
        processes.add(child);
        return child;
    }

    private void await(String what, BooleanSupplier condition) {
        Waiting.until(what, PATIENCE, () -> {
            for (Child process : processes) {
                if (!process.isAlive()) {
                    String lastWords = process.output().lines().reduce("it has ended", (first, second) -> second);
                    throw CommandFailure.badInput(lastWords.replaceFirst("^stallwatch: ", ""));
                }
            }
            return condition.getAsBoolean();
        });
    }
}
