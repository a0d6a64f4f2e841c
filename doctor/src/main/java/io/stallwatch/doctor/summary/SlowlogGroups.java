package io.stallwatch.doctor.summary;

import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.v1.SlowlogGroup;
import io.stallwatch.v1.SummarizeSlowlogResponse;
import io.stallwatch.vocabulary.CommandKey;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;

/** Groups slow-log entries by command and key pattern. Give it one instance's entries after another's. */
public final class SlowlogGroups {
    private static final int MAX_GROUPS = 10_000;
    private static final Pattern IDS = Pattern.compile(
            "(\\\\x\\p{XDigit}{2})|\\p{XDigit}{8}(?:-\\p{XDigit}{4}){3}-\\p{XDigit}{12}|(?<!\\p{Alnum})(?=\\p{Alpha}*+\\d)\\p{Alnum}{16,}+|\\d++");

    private final Map<CommandKey, SlowlogGroup.Builder> groups = new HashMap<>();
    private final Map<CommandKey, String> lastInstances = new HashMap<>();
    private long entryCount;
    private long lostCount;

    public void add(SlowlogEntry entry) {
        entryCount++;
        lostCount += entry.getLostBefore();
        CommandKey pattern = new CommandKey(
                entry.getCommand(),
                IDS.matcher(entry.getKey())
                        .replaceAll(id -> id.group(1) == null ? "*" : "$1")
                        .replaceAll("\\*+", "*"));
        CommandKey name = groups.size() < MAX_GROUPS || groups.containsKey(pattern)
                ? pattern
                : new CommandKey(entry.getCommand(), "*");
        SlowlogGroup.Builder group = groups.computeIfAbsent(
                name, key -> SlowlogGroup.newBuilder().setCommand(key.command()).setKeyPattern(key.key()));
        group.setCount(group.getCount() + 1).setTotalMicros(group.getTotalMicros() + entry.getDurationMicros());
        if (!entry.getInstance().equals(lastInstances.put(name, entry.getInstance()))) {
            group.setInstanceCount(group.getInstanceCount() + 1);
        }
        if (entry.getEndTime().getSeconds() > group.getLatestTime().getSeconds()) {
            group.setLatestTime(entry.getEndTime());
        }
        if (entry.getDurationMicros() >= group.getMaxMicros()) {
            group.setMaxMicros(entry.getDurationMicros())
                    .setWorstInstance(entry.getInstance())
                    .setWorstClientAddress(entry.getClientAddress())
                    .setWorstClientName(entry.getClientName());
        }
    }

    public SummarizeSlowlogResponse.Builder costliest(int limit) {
        return SummarizeSlowlogResponse.newBuilder()
                .setEntryCount(entryCount)
                .setLostCount(lostCount)
                .addAllGroups(groups.values().stream()
                        .sorted(Comparator.comparingLong(group -> -group.getTotalMicros()))
                        .limit(limit)
                        .map(SlowlogGroup.Builder::build)
                        .toList());
    }
}
