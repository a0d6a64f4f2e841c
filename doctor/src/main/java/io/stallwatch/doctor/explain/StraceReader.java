package io.stallwatch.doctor.explain;

import io.stallwatch.doctor.advice.Remedies;
import io.stallwatch.doctor.report.Note;
import io.stallwatch.doctor.report.Severities;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** strace -T. Only the main thread's calls hold up clients: with everysec, a slow fsync is another thread's. */
final class StraceReader implements LineReader {
    private static final Pattern CALL = Pattern.compile(
            "(?:\\[pid +(\\d{1,9})] +|(\\d{1,9}) +)?(?:[\\d:.]{8,20} +)?(?:<\\.\\.\\. (\\w{2,30}) resumed>|(\\w{2,30})\\((\\d{1,6})?)");
    private static final Pattern TIME = Pattern.compile("<(\\d{1,4}[.,]\\d{3,9})>$");
    private static final Pattern TRACED = Pattern.compile("(?:strace .*-\\w{0,8}p ?|[Pp]rocess )(\\d{1,9})");
    private static final Pattern COMMANDS = Pattern.compile("\"\\*\\d+\\\\r\\\\n\\$|\\.aof>");
    private static final Pattern SOCKET = Pattern.compile("<(?:TCP|UNIX|socket)|, \"[+:$-]");
    private static final Pattern WAITS =
            Pattern.compile("e?p?poll.*|futex|.*sleep|p?select6?|wait.*|restart_syscall|rt_sig.*");
    private static final long BACKGROUND_LIMIT_MICROS = 2_000_000;
    private static final int MAX_CALLS = 2_000;
    private static final int MAX_TRACKED = 1_000;

    private final Paste paste;
    private final PriorityQueue<Call> slow = new PriorityQueue<>(Comparator.comparingLong(Call::micros));
    private final Map<Long, String> unfinished = new HashMap<>();
    private final Set<String> synced = new HashSet<>();

    /** For each thread, how surely it is the main one. */
    private final Map<Long, Integer> signsOfMain = new TreeMap<>();

    /** The thread is 0 where strace follows only one. */
    private record Call(Line line, long thread, String name, String descriptor, Cause byArguments, long micros) {}

    StraceReader(Paste paste) {
        this.paste = paste;
    }

    @Override
    public Optional<Kind> read(Line line) {
        String text = line.text();
        if (text.matches("(?:strace: )?Process \\d+ (?:at|de)tached.*")) {
            noteTraced(text.contains("threads") ? text : "");
            return Optional.of(Kind.STRACE);
        }
        Matcher call = CALL.matcher(text);
        Matcher time = TIME.matcher(text).region(Math.max(0, text.length() - 20), text.length());
        boolean timed = text.endsWith(">") && time.find();
        if (!(timed || text.endsWith("<unfinished ...>")) || !call.lookingAt()) {
            return Optional.empty();
        }
        noteTraced(paste.command);
        String pid = call.group(call.group(1) == null ? 2 : 1);
        long thread = pid == null ? 0 : Long.parseLong(pid);
        if (!timed && unfinished.size() < MAX_TRACKED) {
            unfinished.put(thread, text.substring(0, Math.min(200, text.length())));
        } else if (timed) {
            boolean resumed = call.group(3) != null;
            String start = resumed ? Objects.requireNonNullElse(unfinished.remove(thread), text) : text;
            add(
                    line,
                    thread,
                    call.group(resumed ? 3 : 4),
                    start,
                    Math.round(Double.parseDouble(time.group(1).replace(',', '.')) * 1e6));
        }
        return Optional.of(Kind.STRACE);
    }

    @Override
    public void finish() {
        long main = signsOfMain.entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .orElse(0L);
        Predicate<Call> onMain = call -> call.thread() == 0 || call.thread() == main;
        for (Call call : slow) {
            if (onMain.test(call)) {
                paste.add(new Incident(
                        call.line(),
                        "strace",
                        cause(call),
                        call.micros(),
                        "The main thread spent " + Amounts.duration(call.micros()) + " in " + call.name()));
            }
        }
        slow.stream()
                .filter(call -> !onMain.test(call)
                        && call.name().endsWith("sync")
                        && call.micros() >= Severities.WARNING_MICROS)
                .max(Comparator.comparingLong(Call::micros))
                .ifPresent(call -> paste.notes.add(new Note(
                                "slow-disk", Severities.warningIf(call.micros() >= BACKGROUND_LIMIT_MICROS))
                        .cause(Cause.AOF_DISK)
                        .summary("A background thread spent " + Amounts.duration(call.micros()) + " in " + call.name()
                                + " (" + call.line().place() + "). Clients wait for that only once it takes over 2 s.")
                        .advice(Remedies.of(Cause.AOF_DISK, paste.instance.build()))));
    }

    private void noteTraced(String text) {
        Matcher traced = TRACED.matcher(text);
        if (traced.find() && signsOfMain.size() < MAX_TRACKED) {
            signsOfMain.merge(Long.parseLong(traced.group(1)), 3, Math::max);
        }
    }

    private void add(Line line, long thread, String name, String start, long micros) {
        Matcher call = CALL.matcher(start);
        String descriptor = call.lookingAt() && call.group(5) != null ? call.group(5) : "";
        if (!name.endsWith("sync") && !name.equals("futex") && signsOfMain.size() < MAX_TRACKED) {
            signsOfMain.merge(
                    thread, name.contains("poll") || SOCKET.matcher(start).find() ? 2 : 1, Math::max);
        } else if (name.endsWith("sync") && synced.size() < MAX_TRACKED) {
            synced.add(descriptor);
        }
        if (micros >= Paste.STALL_MICROS && !WAITS.matcher(name).matches()) {
            Cause byArguments = COMMANDS.matcher(start).find()
                    ? Cause.AOF_DISK
                    : SOCKET.matcher(start).find() ? Cause.UNKNOWN : Cause.DISK_IO;
            boolean otherFile = start.matches(".{0,80}\\.(?:log|rdb|conf)>.*");
            slow.add(new Call(line.bare(), thread, name, otherFile ? "other" : descriptor, byArguments, micros));
            if (slow.size() > MAX_CALLS) {
                slow.remove();
            }
        }
    }

    /** A socket never blocks the server, so a slow call on one was only a victim. */
    private Cause cause(Call call) {
        if (call.name().matches("clone3?|v?fork")) {
            return Cause.FORK;
        } else if (synced.contains(call.descriptor()) && call.name().matches(".*sync|p?write.*")) {
            return Cause.AOF_DISK;
        }
        return call.name().matches(".*sync|p?write.*|open.*|close|rename.*|unlink.*|.*stat.*|ftruncate")
                ? call.byArguments()
                : Cause.UNKNOWN;
    }
}
