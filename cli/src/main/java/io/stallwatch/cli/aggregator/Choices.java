package io.stallwatch.cli.aggregator;

import io.stallwatch.cli.config.Section;
import io.stallwatch.cli.input.Quantities;
import io.stallwatch.cli.input.Spelling;
import io.stallwatch.v1.Severity;
import io.stallwatch.vocabulary.Cause;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Values in the aggregator's configuration that must come from a list or a range. */
final class Choices {
    private static final int MAX_LISTED = 30;

    private Choices() {}

    /** The known word that differs from the text in letter case at most. */
    static String oneOf(String noun, String text, Collection<String> known) {
        return known.stream()
                .filter(text::equals)
                .findFirst()
                .or(() -> known.stream().filter(text::equalsIgnoreCase).findFirst())
                .orElseThrow(() -> new IllegalArgumentException("there is no " + noun + " \"" + text + '"'
                        + Spelling.nearest(text, known)
                                .map(nearest -> "; did you mean \"" + nearest + "\"?")
                                .orElse(
                                        known.size() > MAX_LISTED
                                                ? ""
                                                : "; there are " + String.join(", ", new TreeSet<>(known)))));
    }

    static Severity severity(String text) {
        String word = oneOf("severity", text, List.of("info", "warning", "critical"));
        return Severity.valueOf("SEVERITY_" + word.toUpperCase(Locale.ROOT));
    }

    static String cause(String text) {
        return oneOf(
                "cause",
                text.replace('_', '-'),
                Stream.of(Cause.values()).map(Cause::id).toList());
    }

    static String name(String text) {
        if (!text.matches("[\\w .:-]{1,64}")) {
            throw new IllegalArgumentException("a name has up to 64 letters, digits, spaces and _ . : -");
        }
        return text;
    }

    static Optional<Duration> duration(Section section, String key, String least, String most) {
        return section.value(key, text -> {
            Duration length = Quantities.duration(text);
            if (length.compareTo(Quantities.duration(least)) < 0 || length.compareTo(Quantities.duration(most)) > 0) {
                throw new IllegalArgumentException("must be between " + least + " and " + most);
            }
            return length;
        });
    }
}
