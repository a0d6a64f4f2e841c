package io.stallwatch.doctor.explain;

import java.time.Month;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The head of a line in a server's log, wherever a journal or container put it.
 *
 * @param millis on the log's own clock, which has no zone and may have no year; good only for differences
 * @param pid 0 if the line does not say
 */
record LogStamp(long millis, long pid, String message) {
    private static final String CLOCK = "00:00:00.000";
    private static final String MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";
    private static final Pattern DATE = Pattern.compile(
            "(?:(\\d{1,9})(?::[MSCX]|]) )?(?:(\\d\\d) ([A-Z][a-z]{2}) (?:\\d{4} )?|\\d{4}-(\\d\\d)-(\\d\\d)T)$");
    private static final Pattern LONG_TAIL =
            Pattern.compile("(?:Z|[+-]\\d\\d:\\d\\d)?(?: [.*#-] |\" level=\\w+ message=\")");
    private static final long DAY_MILLIS = 86_400_000;

    /** Finding it is kept apart from reading it, and free of patterns, because a log may have millions of lines. */
    record Position(String text, int clock, int message) {
        boolean contains(String words) {
            return text.indexOf(words, message) >= 0;
        }

        LogStamp read() {
            long millis = ((number(clock, 2) * 60 + number(clock + 3, 2)) * 60 + number(clock + 6, 2)) * 1000
                    + number(clock + 9, 3);
            Matcher date = DATE.matcher(text).region(Math.max(0, clock - 26), clock);
            long pid = 0;
            if (date.find()) {
                boolean iso = date.group(2) == null;
                int month = iso ? Integer.parseInt(date.group(4)) - 1 : MONTHS.indexOf(date.group(3)) / 3;
                int daysBefore = Month.of(Math.floorMod(month, 12) + 1).firstDayOfYear(false);
                millis += (daysBefore + Long.parseLong(date.group(iso ? 5 : 2))) * DAY_MILLIS;
                pid = date.group(1) == null ? 0 : Long.parseLong(date.group(1));
            }
            return new LogStamp(millis, pid, text.substring(message));
        }

        private long number(int start, int length) {
            return Long.parseLong(text, start, start + length, 10);
        }
    }

    static Optional<Position> find(String text) {
        // A traced write to the log quotes a log line, and is not one.
        if (text.endsWith(">") && text.contains("write(")) {
            return Optional.empty();
        }
        for (int dot = text.indexOf('.', 8); dot >= 0 && dot < 400; dot = text.indexOf('.', dot + 1)) {
            int end = dot + 4;
            if (end + 3 <= text.length() && isClock(text, dot - 8)) {
                if (text.charAt(end) == ' '
                        && text.charAt(end + 2) == ' '
                        && ".*#-".indexOf(text.charAt(end + 1)) >= 0) {
                    return Optional.of(new Position(text, dot - 8, end + 3));
                }
                Matcher tail = LONG_TAIL.matcher(text).region(end, text.length());
                if (tail.lookingAt()) {
                    return Optional.of(new Position(text, dot - 8, tail.end()));
                }
            }
        }
        return Optional.empty();
    }

    private static boolean isClock(String text, int start) {
        for (int i = 0; i < CLOCK.length(); i++) {
            char found = text.charAt(start + i);
            if (CLOCK.charAt(i) == '0' ? found < '0' || found > '9' : found != CLOCK.charAt(i)) {
                return false;
            }
        }
        return true;
    }
}
