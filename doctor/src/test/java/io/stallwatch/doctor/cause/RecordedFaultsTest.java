package io.stallwatch.doctor.cause;

import static org.assertj.core.api.Assertions.assertThat;

import io.stallwatch.v1.Batch;
import io.stallwatch.v1.Evidence;
import io.stallwatch.v1.HostActivity;
import io.stallwatch.v1.Stall;
import io.stallwatch.v1.TimeSplit;
import io.stallwatch.v1.Verdict;
import io.stallwatch.vocabulary.Cause;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Evidence from real faults, as "deploy/bench accuracy --record" saves it: CONDITION/FAULT.CAUSE.pb.gz. */
class RecordedFaultsTest {
    private static final Path RECORDINGS = Path.of("src/test/resources/recorded");

    static List<Path> recordings() throws IOException {
        try (Stream<Path> files = Files.walk(RECORDINGS)) {
            return files.filter(Files::isRegularFile)
                    .map(RECORDINGS::relativize)
                    .sorted()
                    .toList();
        }
    }

    @ParameterizedTest
    @MethodSource("recordings")
    void theTrueCauseHasMostOfTheStalledTime(Path recording) throws IOException {
        assertThat(leadingCause(judge(recording, evidence -> evidence))).isEqualTo(trueCause(recording));
    }

    @ParameterizedTest
    @MethodSource("recordings")
    void everyVerdictAddsUpAndAccountsForEveryCause(Path recording) throws IOException {
        for (Stall stall : judge(recording, evidence -> evidence)) {
            Verdict verdict = stall.getVerdict();
            TimeSplit split = verdict.getSplit();
            List<Long> parts = List.of(
                    split.getRunningMicros(),
                    split.getCpuWaitMicros(),
                    split.getDiskWaitMicros(),
                    split.getStoppedMicros(),
                    split.getOutsideMicros(),
                    split.getUnexplainedMicros());
            int named = verdict.getCause().equals("unknown") ? 0 : 1;

            assertThat(parts).allMatch(micros -> micros >= 0);
            assertThat(parts.stream().mapToLong(Long::longValue).sum()).isEqualTo(stall.getDurationMicros());
            assertThat(named
                            + verdict.getContributionsCount()
                            + verdict.getRuledOutCount()
                            + verdict.getNotCheckedCount())
                    .isEqualTo(Cause.values().length - 1);
            assertThat(verdict.getAdviceCount() > 0 || stall.getOngoing()).isTrue();
        }
    }

    @ParameterizedTest
    @MethodSource("recordings")
    void withoutTheSlowLogTheCauseStands(Path recording) throws IOException {
        assertThat(leadingCause(
                        judge(recording, evidence -> evidence.hasCounters() ? withoutSlowlog(evidence) : evidence)))
                .isEqualTo(trueCause(recording));
    }

    @ParameterizedTest
    @MethodSource("recordings")
    void withoutTheCountersTheVerdictIsRightOrUnknown(Path recording) throws IOException {
        assertThat(leadingCause(judge(
                        recording,
                        evidence -> evidence.toBuilder().clearCounters().build())))
                .isIn(trueCause(recording), "unknown");
    }

    /** Page faults are hidden from afar, and then pass for the work of the command that met them. */
    @ParameterizedTest
    @MethodSource("recordings")
    void fromCountersAloneWorkIsNamedAndWaitsAreNotMistakenForIt(Path recording) throws IOException {
        String cause = trueCause(recording);
        String verdict = leadingCause(judge(recording, RecordedFaultsTest::asSeenFromAfar));

        switch (cause) {
            case "swap", "huge-pages" ->
                assertThat(verdict).isIn("unknown", "big-value", "slow-command", "slow-script");
            // This fault writes its log line with DEBUG, which from afar may as well be DEBUG SLEEP.
            case "disk-io" -> assertThat(verdict).isIn("unknown", "slow-command");
            case "aof-disk", "client-pause", "cpu-throttled", "cpu-contention", "process-stopped", "network" ->
                assertThat(verdict).isIn(cause, "unknown");
            default -> assertThat(verdict).isEqualTo(cause);
        }
    }

    private static Evidence asSeenFromAfar(Evidence evidence) {
        return evidence.toBuilder()
                .clearThread()
                .setHost(HostActivity.newBuilder()
                        .setTcpRetransmits(evidence.getHost().getTcpRetransmits()))
                .build();
    }

    private static Evidence withoutSlowlog(Evidence evidence) {
        return evidence.toBuilder()
                .setCounters(evidence.getCounters().toBuilder().clearSlowlog())
                .build();
    }

    private static List<Stall> judge(Path recording, UnaryOperator<Evidence> change) throws IOException {
        try (var in = new GZIPInputStream(Files.newInputStream(RECORDINGS.resolve(recording)))) {
            Batch batch = Batch.parseFrom(in);
            return batch.getStallsList().stream()
                    .map(evidence -> {
                        Evidence changed = change.apply(evidence);
                        var instance = batch.getInstances(0).toBuilder();
                        if (changed.getCounters().getSlowlogCount()
                                < evidence.getCounters().getSlowlogCount()) {
                            instance.putSettings("slowlog-log-slower-than", "-1");
                        }
                        return Verdicts.judge(changed, instance.build());
                    })
                    .toList();
        }
    }

    private static String leadingCause(List<Stall> stalls) {
        return stalls.stream()
                .collect(Collectors.groupingBy(Stall::getCause, Collectors.summingLong(Stall::getDurationMicros)))
                .entrySet()
                .stream()
                .max(Map.Entry.comparingByValue())
                .orElseThrow()
                .getKey();
    }

    private static String trueCause(Path recording) {
        return recording.getFileName().toString().split("\\.", -1)[1];
    }
}
