package io.stallwatch.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** A benchmark's figures beside their targets. */
public final class Scorecard {
    private final List<String> lines = new ArrayList<>();
    private boolean missed;

    public void note(String what, String format, Object... figures) {
        lines.add(String.format(Locale.ROOT, "%-58s " + format, prepend(what, figures)));
    }

    public void judge(boolean met, String what, String format, Object... figures) {
        note(what, format + (met ? "  ok" : "  MISSED"), figures);
        missed |= !met;
    }

    /** Prints the figures and returns the exit status. */
    public int print() {
        lines.forEach(System.out::println);
        return missed ? 1 : 0;
    }

    private static Object[] prepend(String first, Object[] rest) {
        List<Object> all = new ArrayList<>(List.of(first));
        all.addAll(List.of(rest));
        return all.toArray();
    }
}
