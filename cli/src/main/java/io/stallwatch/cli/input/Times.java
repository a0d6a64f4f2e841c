package io.stallwatch.cli.input;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Moments as people type them. */
public final class Times {
    private static final Pattern DATE_AND_TIME = Pattern.compile("(?<date>\\d{4}-\\d\\d-\\d\\d|TODAY|YESTERDAY)?[T ]*"
            + "(?<time>\\d\\d?:\\d\\d(?::\\d\\d(?:[.,]\\d{1,9})?)?)? ?(?<zone>Z|UTC|GMT|[+-]\\d\\d(?::?\\d\\d)?)?");

    private Times() {}

    /**
     * Reads "90m" or "2d ago", "now", "10:42", "yesterday 10:42", ISO 8601 with or without a zone, or Unix time. With
     * no zone it is that of {@code now}; a time of day alone is the latest one that has passed.
     *
     * @throws IllegalArgumentException with a message that says what would be right
     */
    public static Instant parse(String text, ZonedDateTime now) {
        String typed = text.strip().toUpperCase(Locale.ROOT);
        Matcher parts = DATE_AND_TIME.matcher(typed);
        try {
            if (typed.equals("NOW")) {
                return now.toInstant();
            } else if (typed.matches("@?\\d{10}(\\d{3})?")) {
                long number = Long.parseLong(typed.replace("@", ""));
                return number > 9_999_999_999L ? Instant.ofEpochMilli(number) : Instant.ofEpochSecond(number);
            } else if (parts.matches() && (parts.group("date") != null || parts.group("time") != null)) {
                return onCalendar(parts, now);
            }
            return now.toInstant().minus(Quantities.duration(text.strip().replaceAll("(?i)^(now)?-| ago$", "")));
        } catch (DateTimeException | IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    '"' + text + "\" is not a time; write how long ago (90m, 2d), a time of day (10:42)"
                            + " or a date and time (2026-01-05T10:42, with Z or +01:00 if it is not local)",
                    e);
        }
    }

    private static Instant onCalendar(Matcher parts, ZonedDateTime now) {
        String zoneText = parts.group("zone");
        ZoneId zone = zoneText == null ? now.getZone() : ZoneOffset.of(zoneText.replaceAll("UTC|GMT", "Z"));
        String timeText = parts.group("time");
        LocalTime time = timeText == null
                ? LocalTime.MIDNIGHT
                : LocalTime.parse(timeText.replaceFirst("^\\d:", "0$0").replace(',', '.'));
        LocalDate today = now.withZoneSameInstant(zone).toLocalDate();
        String dateText = parts.group("date");
        if (dateText == null) {
            dateText = ZonedDateTime.of(today, time, zone).isAfter(now) ? "YESTERDAY" : "TODAY";
        }
        LocalDate date = switch (dateText) {
            case "TODAY" -> today;
            case "YESTERDAY" -> today.minusDays(1);
            default -> LocalDate.parse(dateText);
        };
        return ZonedDateTime.of(date, time, zone).toInstant();
    }
}
