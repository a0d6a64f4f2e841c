package io.stallwatch.probe.linux;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/** The few shapes that the kernel's text files come in. */
final class ProcText {
    private static final int MAX_CPUS = 8_192;

    private ProcText() {}

    /** What follows {@code key} on the line that starts with it, or an empty string. */
    static String line(String text, String key) {
        int start = text.startsWith(key) ? 0 : text.indexOf('\n' + key) + 1;
        if (start == 0 && !text.startsWith(key)) {
            return "";
        }
        int end = text.indexOf('\n', start);
        return text.substring(start + key.length(), end < 0 ? text.length() : end)
                .strip();
    }

    /** The number after {@code key}, as in "pswpin 12" or "VmSwap: 4 kB". */
    static OptionalLong number(String text, String key) {
        return number(words(line(text, key)), 0);
    }

    static OptionalLong kilobytesAsBytes(String text, String key) {
        return times(number(text, key), 1_024);
    }

    static OptionalLong number(List<String> words, int position) {
        if (position < 0 || position >= words.size()) {
            return OptionalLong.empty();
        }
        try {
            return OptionalLong.of(Long.parseLong(words.get(position)));
        } catch (NumberFormatException notANumber) {
            return OptionalLong.empty();
        }
    }

    static OptionalLong times(OptionalLong number, long factor) {
        return number.isPresent() ? OptionalLong.of(number.getAsLong() * factor) : number;
    }

    static List<String> words(String text) {
        List<String> words = new ArrayList<>();
        int start = 0;
        for (int end = 0; end <= text.length(); end++) {
            if (end == text.length() || text.charAt(end) <= ' ') {
                if (end > start) {
                    words.add(text.substring(start, end));
                }
                start = end + 1;
            }
        }
        return words;
    }

    /** Reads "0-3,8". */
    static List<Integer> cpuList(String text) {
        List<Integer> cpus = new ArrayList<>();
        for (String range : words(text.replace(',', ' '))) {
            List<String> ends = words(range.replace('-', ' '));
            long last = Math.min(MAX_CPUS, number(ends, ends.size() - 1).orElse(-1));
            for (long cpu = number(ends, 0).orElse(MAX_CPUS + 1); cpu <= last && cpus.size() < MAX_CPUS; cpu++) {
                cpus.add((int) cpu);
            }
        }
        return cpus;
    }
}
