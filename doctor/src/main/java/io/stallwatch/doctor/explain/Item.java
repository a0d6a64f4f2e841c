package io.stallwatch.doctor.explain;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One scalar of a reply, however it was printed.
 *
 * @param index its number in its list, as in {@code 3) "x"}; 0 in raw output
 * @param opensList whether it is the first of a nested list, as in {@code 4) 1) "x"}
 */
record Item(Line line, int index, boolean opensList, String value) {
    private static final int MAX_VALUE_CHARS = 400;
    private static final Pattern INDEX = Pattern.compile(" *+(?:(\\d{1,9})[)#~.](?: ++|$)|=> ++)");
    private static final Pattern NUMBERED =
            Pattern.compile("\\d{1,9}(?:[)#~](?: ++|$)|\\. ++(?=\\d{1,9}[.)] |\\(integer|\"))");
    private static final Pattern BARE = Pattern.compile("(?:\\((?:integer|double)\\) *+)?(\\S*+)");
    private static final Pattern DELIMITED =
            Pattern.compile("[\\[(]*+(?:\\d{1,18}, ?\\d{10},|b?[\"'][a-z-]{2,40}[\"'], ?[\"\\d])");

    static boolean isNumbered(String text) {
        return NUMBERED.matcher(text).lookingAt();
    }

    /** The items on a line: numbered as redis-cli does for a terminal, or raw, CSV, JSON or the protocol itself. */
    static List<Item> on(Line line) {
        String text = line.text();
        if (isNumbered(text)) {
            return numbered(line);
        } else if (DELIMITED.matcher(text).lookingAt()) {
            return delimited(line);
        } else if (text.matches("[*$%]-?\\d{1,9}")) {
            return List.of();
        }
        String value = text.replaceFirst("^(?::|\\(integer\\) )(?=\\d+$)", "");
        boolean quoted = value.length() > 1 && value.startsWith("\"") && value.endsWith("\"");
        return List.of(new Item(line.bare(), 0, false, cut(quoted ? value.substring(1, value.length() - 1) : value)));
    }

    boolean isNumber() {
        return value.length() <= 18
                && !value.isEmpty()
                && value.chars().allMatch(digit -> digit >= '0' && digit <= '9');
    }

    long number() {
        return Long.parseLong(value);
    }

    boolean isUnixTime() {
        return value.length() == 10 && isNumber() && value.charAt(0) < '5';
    }

    /** The bytes that redis-cli's escapes stand for. */
    byte[] bytes() {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        Matcher piece = Pattern.compile("\\\\x(\\p{XDigit}{2})|\\\\(.)|[^\\\\]+|\\\\", Pattern.DOTALL)
                .matcher(value);
        while (piece.find()) {
            if (piece.group(1) != null) {
                bytes.write(Integer.parseInt(piece.group(1), 16));
            } else {
                int control = piece.group(2) == null ? -1 : "nrtab".indexOf(piece.group(2));
                String text = control >= 0
                        ? "\n\r\t\007\b".substring(control, control + 1)
                        : piece.group(piece.group(2) == null ? 0 : 2);
                bytes.writeBytes(text.getBytes(UTF_8));
            }
        }
        return bytes.toByteArray();
    }

    /** A whole reply may have been run together on one line. */
    private static List<Item> numbered(Line line) {
        String text = line.text();
        List<Item> items = new ArrayList<>();
        Matcher index = INDEX.matcher(text);
        int position = 0;
        while (position < text.length()) {
            int depth = 0;
            int number = 0;
            for (; index.region(position, text.length()).lookingAt(); position = index.end()) {
                depth++;
                int next = items.isEmpty() ? 0 : items.get(items.size() - 1).index() + 1;
                number = index.group(1) == null ? next : Integer.parseInt(index.group(1));
            }
            if (depth == 0 || position == text.length()) {
                break;
            }
            Matcher bare = BARE.matcher(text).region(position, text.length());
            boolean quoted = text.charAt(position) == '"' || !bare.lookingAt();
            int end = quoted ? closingQuote(text, position) : bare.end();
            items.add(new Item(
                    line.bare(), number, depth > 1, cut(quoted ? text.substring(position + 1, end) : bare.group(1))));
            position = quoted ? end + 1 : end;
        }
        return items;
    }

    private static List<Item> delimited(Line line) {
        String text = line.text();
        List<Item> items = new ArrayList<>();
        for (int position = 0; position < text.length(); position++) {
            char next = text.charAt(position);
            int start = position;
            if (next == '"' || next == '\'') {
                position = closingQuote(text, start);
                items.add(new Item(line.bare(), 0, false, cut(text.substring(start + 1, position))));
            } else if (Character.isDigit(next)) {
                while (position + 1 < text.length() && Character.isDigit(text.charAt(position + 1))) {
                    position++;
                }
                items.add(new Item(line.bare(), 0, false, cut(text.substring(start, position + 1))));
            }
        }
        return items;
    }

    private static int closingQuote(String text, int opening) {
        int position = opening + 1;
        while (position < text.length() && text.charAt(position) != text.charAt(opening)) {
            position += text.charAt(position) == '\\' ? 2 : 1;
        }
        return Math.min(position, text.length());
    }

    private static String cut(String value) {
        return value.length() <= MAX_VALUE_CHARS
                ? value
                : value.substring(0, MAX_VALUE_CHARS / 2) + value.substring(value.length() - MAX_VALUE_CHARS / 2);
    }
}
