package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.facts.InstanceFacts;
import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.InstanceState;
import io.stallwatch.v1.Severity;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Timestamps;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** A server that its probe cannot get an answer from, although the probe itself reports. */
final class InstanceDown implements FleetRule {
    private static final int QUOTED = 5;

    @Override
    public String id() {
        return "instance-down";
    }

    @Override
    public List<Note> examine(Ward ward) {
        Map<InstanceState, List<Instance>> byState = ward.instances().stream()
                .map(InstanceFacts::instance)
                .filter(instance -> !predicate(instance.getState()).isEmpty() && !ProbeSilent.at(ward.end(), instance))
                .collect(Collectors.groupingBy(Instance::getState, TreeMap::new, Collectors.toList()));
        return byState.values().stream().map(alike -> note(alike, ward.end())).toList();
    }

    private Note note(List<Instance> alike, Instant end) {
        InstanceState state = alike.get(0).getState();
        Note note = new Note(id(), Severity.SEVERITY_CRITICAL)
                .instances(alike.stream().map(Instance::getId).toList())
                .summary((alike.size() == 1 ? "The server is " : Amounts.count(alike.size()) + " servers are ")
                        + predicate(state)
                        + '.')
                .outage();
        for (Instance instance : alike.subList(0, Math.min(QUOTED, alike.size()))) {
            Instant since = instance.hasStateTime() ? Timestamps.toInstant(instance.getStateTime()) : end;
            note.evidence(instance.getId() + ", since " + Phrases.time(since) + ": " + instance.getStateDetail());
        }
        return note.advice(
                state == InstanceState.INSTANCE_STATE_LOADING
                        ? "Wait for the load to end, or fail over; INFO persistence shows how far it is."
                        : "Read the end of the server's log, and 'dmesg' for the out-of-memory killer; fail over if"
                                + " it does not come back.");
    }

    /** A server that refuses the probe's password may serve everyone else: that is a blind spot. */
    private static String predicate(InstanceState state) {
        return switch (state) {
            case INSTANCE_STATE_DOWN -> "down";
            case INSTANCE_STATE_FAILING -> "answering with an error";
            case INSTANCE_STATE_LOADING -> "loading data after a start, and serving nothing meanwhile";
            default -> "";
        };
    }
}
