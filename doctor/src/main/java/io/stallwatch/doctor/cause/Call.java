package io.stallwatch.doctor.cause;

import io.stallwatch.doctor.advice.CommandKind;
import io.stallwatch.v1.CommandActivity;
import io.stallwatch.v1.Culprit;
import io.stallwatch.v1.Instance;
import io.stallwatch.v1.SlowlogEntry;
import io.stallwatch.vocabulary.CommandKey;
import io.stallwatch.vocabulary.Setting;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * One call of a command, or a few, that took a notable part of a stall. Its time is elapsed time, so it may be the
 * culprit or only a victim.
 *
 * @param logged the longest of those calls, if the slow log has it
 */
record Call(String command, long count, long micros, Optional<SlowlogEntry> logged) {
    /** More calls than this to fill a stall are a queue, and no longer a few slow ones. */
    static final int FEW = 10;

    /** Longest first. It takes commandstats alone; the slow log adds the key and the client, and settles doubts. */
    static List<Call> slowOnes(Window window, Instance instance, long stallMicros) {
        return window.raw().getCommandsList().stream()
                .flatMap(activity -> of(activity, window, instance, stallMicros).stream())
                .sorted(Comparator.comparingLong(Call::micros).reversed())
                .toList();
    }

    CommandKind kind() {
        return CommandKind.of(command);
    }

    CommandKey key() {
        return new CommandKey(command, logged.map(SlowlogEntry::getKey).orElse(""));
    }

    /** "KEYS session:*", or "3 calls of SORT". */
    String title() {
        return count > 1 ? count + " calls of " + key() : key().toString();
    }

    /** {@code (client 192.0.2.7, "cleanup-job")} with a space before it, or nothing. */
    String client() {
        return logged.filter(entry -> !entry.getClientAddress().isEmpty())
                .map(entry -> " (client " + entry.getClientAddress().replaceFirst(":\\d+$", "")
                        + (entry.getClientName().isEmpty() ? "" : ", \"" + entry.getClientName() + '"') + ')')
                .orElse("");
    }

    Culprit culprit() {
        SlowlogEntry entry = logged.orElse(SlowlogEntry.getDefaultInstance());
        return Culprit.newBuilder()
                .setCommand(command)
                .setKey(entry.getKey())
                .setClientAddress(entry.getClientAddress())
                .setClientName(entry.getClientName())
                .build();
    }

    private static Optional<Call> of(CommandActivity activity, Window window, Instance instance, long stallMicros) {
        String command = activity.getCommand();
        List<SlowlogEntry> entries = window.raw().getSlowlogList().stream()
                .filter(entry ->
                        entry.getCommand().equals(command) || entry.getCommand().startsWith(command + '|'))
                .filter(entry -> window.fits(entry.getDurationMicros()))
                .sorted(Comparator.comparingLong(SlowlogEntry::getDurationMicros)
                        .reversed())
                .toList();
        // Ordinary calls of the same command are taken off, at their usual price.
        long ordinaryCalls = activity.getCalls() - window.extraCalls(activity);
        long extraMicros = activity.getMicros()
                - Math.round(Window.TOLERANCE * ordinaryCalls * activity.getUsualNanosPerCall() / 1e3);
        long count = Math.max(1, entries.isEmpty() ? window.extraCalls(activity) : entries.size());
        if (!entries.isEmpty()) {
            long loggedMicros =
                    entries.stream().mapToLong(SlowlogEntry::getDurationMicros).sum();
            long longestMicros = entries.get(0).getDurationMicros();
            // Evidence holds only the longest few entries, so many calls may hide behind them.
            return longestMicros * FEW < Math.max(stallMicros, window.share((double) extraMicros))
                    ? Optional.empty()
                    : Optional.of(new Call(
                            entries.get(0).getCommand(),
                            count,
                            Math.max(longestMicros, window.share((double) loggedMicros)),
                            Optional.of(entries.get(0))));
        }
        long eachMicros = extraMicros / count;
        if (eachMicros * FEW < stallMicros
                || !window.fits(eachMicros)
                || wouldBeLogged(activity, eachMicros, instance)) {
            return Optional.empty();
        }
        return Optional.of(
                new Call(command, count, Math.max(eachMicros, window.share((double) extraMicros)), Optional.empty()));
    }

    /** Among many calls, extra time need not be one call's. If it were, a slow log that is on would have it. */
    private static boolean wouldBeLogged(CommandActivity activity, long eachMicros, Instance instance) {
        boolean readable = instance.getBlindSpotsList().stream()
                .noneMatch(spot -> spot.getReason().contains("SLOWLOG"));
        boolean logs = Setting.SLOWLOG_LOG_SLOWER_THAN
                .of(instance)
                .filter(text -> text.matches("[1-9]\\d{0,14}") && 2 * Long.parseLong(text) < eachMicros)
                .isPresent();
        return activity.getCalls() > FEW
                && readable
                && logs
                && !Setting.SLOWLOG_MAX_LEN.is(instance, "0")
                && !activity.getCommand().equals("exec");
    }
}
