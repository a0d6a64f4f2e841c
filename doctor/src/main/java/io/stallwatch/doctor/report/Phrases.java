package io.stallwatch.doctor.report;

import io.stallwatch.vocabulary.Amounts;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Collection;
import java.util.List;
import java.util.Locale;

/** Turns of phrase that several rules use. */
public final class Phrases {
    private static final int NAMES_SHOWN = 5;
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm:ss 'UTC'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    private Phrases() {}

    /** "a", "a and b", "a, b, c, d, e and 7 more". */
    public static String list(Collection<String> items) {
        List<String> shown = items.stream().limit(NAMES_SHOWN).toList();
        if (items.size() > NAMES_SHOWN) {
            return String.join(", ", shown) + " and " + Amounts.count(items.size() - (long) NAMES_SHOWN) + " more";
        }
        int last = shown.size() - 1;
        return last < 1
                ? String.join("", shown)
                : String.join(", ", shown.subList(0, last)) + " and " + shown.get(last);
    }

    /** In UTC, because the doctor does not know where its reader is. */
    public static String time(Instant time) {
        return TIME.format(time);
    }

    /** "42%". */
    public static String percent(long part, long whole) {
        return Math.round(100.0 * part / Math.max(1, whole)) + "%";
    }
}
