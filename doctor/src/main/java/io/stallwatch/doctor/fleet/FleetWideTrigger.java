package io.stallwatch.doctor.fleet;

import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Phrases;
import io.stallwatch.v1.Stall;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.CommandKey;
import io.stallwatch.vocabulary.Timestamps;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;

/** The same command or event on many hosts at once has one source, such as a scheduled job or a deployment. */
final class FleetWideTrigger implements FleetRule {
    private static final long WINDOW_MICROS = 2_000_000;
    private static final int FEWEST_HOSTS = 3;

    /** How likely a burst of that size may be by chance, anywhere in the range. */
    private static final double CHANCE = 0.01;

    @Override
    public String id() {
        return "fleet-wide-trigger";
    }

    @Override
    public List<Note> examine(Ward ward) {
        List<Note> notes = new ArrayList<>();
        List<Stall> told = new ArrayList<>();
        for (List<Stall> alike :
                StallGroup.by(ward.untoldStalls(), StallGroup.Kind::of).values()) {
            List<List<Stall>> bursts = bursts(alike, ward);
            if (!bursts.isEmpty()) {
                notes.add(note(bursts, ward));
                bursts.forEach(told::addAll);
            }
        }
        ward.markTold(told);
        return notes;
    }

    private static List<List<Stall>> bursts(List<Stall> oldestFirst, Ward ward) {
        int needed = hostsNeeded(oldestFirst, ward);
        List<List<Stall>> bursts = new ArrayList<>();
        Map<String, Integer> hosts = new HashMap<>();
        int end = 0;
        for (int first = 0; first < oldestFirst.size(); first++) {
            long limit = StallGroup.startMicros(oldestFirst.get(first)) + WINDOW_MICROS;
            for (; end < oldestFirst.size() && StallGroup.startMicros(oldestFirst.get(end)) < limit; end++) {
                hosts.merge(ward.hostOf(oldestFirst.get(end)), 1, Integer::sum);
            }
            if (hosts.size() >= needed) {
                bursts.add(oldestFirst.subList(first, end));
                hosts.clear();
                first = end - 1;
            } else {
                hosts.computeIfPresent(
                        ward.hostOf(oldestFirst.get(first)), (host, count) -> count == 1 ? null : count - 1);
            }
        }
        return bursts;
    }

    /** In a large fleet a few hosts always stall at once, so a burst must stand out from a Poisson background. */
    private static int hostsNeeded(List<Stall> stalls, Ward ward) {
        Map<Long, Set<String>> hostsByWindow = new HashMap<>();
        for (Stall stall : stalls) {
            hostsByWindow
                    .computeIfAbsent(StallGroup.startMicros(stall) / WINDOW_MICROS, window -> new HashSet<>())
                    .add(ward.hostOf(stall));
        }
        double windows = Math.max(
                hostsByWindow.size(), Duration.between(ward.start(), ward.end()).toMillis() * 1e3 / WINDOW_MICROS);
        // The bursts themselves must not pass for background: the widest is left out, and others like it count as one.
        Map.Entry<Long, Set<String>> widest = Collections.max(
                hostsByWindow.entrySet(),
                Comparator.comparingInt(window -> window.getValue().size()));
        long fullest = widest.getValue().size();
        long[] sizes = hostsByWindow.entrySet().stream()
                .filter(window -> Math.abs(window.getKey() - widest.getKey()) > 1)
                .mapToLong(window -> window.getValue().size())
                .toArray();
        double quiet =
                LongStream.of(sizes).map(size -> size * 2 > fullest ? 1 : size).sum();
        double background = sizes.length > windows / 2 ? LongStream.of(sizes).sum() / windows : quiet / windows;
        if (background > 100) {
            return (int) (background + 6 * Math.sqrt(background));
        }
        double exactly = Math.exp(-background);
        double atLeast = 1;
        int hosts = 0;
        // Windows slide, which gives chance about as many more tries as the burst has hosts.
        while (hosts < FEWEST_HOSTS || (atLeast * windows * hosts > CHANCE && exactly > 1e-15) || hosts <= background) {
            atLeast -= exactly;
            hosts++;
            exactly *= background / hosts;
        }
        return hosts;
    }

    private Note note(List<List<Stall>> bursts, Ward ward) {
        StallGroup stalls = new StallGroup(bursts.stream().flatMap(List::stream).toList());
        List<Stall> widest = Collections.max(bursts, Comparator.comparingInt(List::size));
        long hosts = widest.stream().map(ward::hostOf).distinct().count();
        String command = stalls.worst().getVerdict().getCulprit().getCommand();
        List<String> clients = widest.stream()
                .map(stall -> stall.getVerdict().getCulprit().getClientAddress().replaceFirst(":\\d+$", ""))
                .distinct()
                .toList();
        Note note = stalls.note(id())
                .summary((command.isEmpty()
                                ? "The same cause, " + stalls.worst().getCause() + ','
                                : new CommandKey(command, ""))
                        + " hit " + Amounts.count(hosts, "host") + " within 2 s at "
                        + Phrases.time(Timestamps.toInstant(widest.get(0).getStartTime()))
                        + (bursts.size() > 1 ? "; there were " + bursts.size() + " such bursts." : "."))
                .evidence(
                        clients.size() == 1 && !clients.get(0).isEmpty()
                                ? "Every call came from " + clients.get(0) + '.'
                                : "")
                .evidence(stalls.worstSummary());
        return stalls.withVerdict(note)
                .advice("Find what they have in common at that time, such as a scheduled job, a deployment or equal"
                        + " TTLs, and spread it out.");
    }
}
