package io.stallwatch.doctor.explain;

import io.stallwatch.doctor.risk.KeyCost;
import io.stallwatch.vocabulary.UserText;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** redis-cli --bigkeys and --memkeys. */
final class BigKeysReader implements LineReader {
    private static final Pattern BIGGEST = Pattern.compile(
            "(?:\\[[\\d.]{4,6}%] )?Biggest +(string|list|set|hash|zset|stream) +found (?:so far )?(.{1,400}) (?:has|with) (\\d{1,12}) (\\w+)");
    private static final Pattern FRAMING = Pattern.compile(
            "# (?:Scanning the entire|average sizes per key|per 100 SCAN)|-+ summary -+|Sampled \\d+ keys|Total key length|\\d+ \\w+ with \\d+ \\w+ \\(|\\[[\\d.]+%] Sampled");

    /** What a small element takes in a hash table, to turn --memkeys' bytes into elements. */
    private static final long ELEMENT_BYTES = 64;

    private final Paste paste;
    private final Map<String, Key> biggest = new TreeMap<>();

    private record Key(String name, KeyCost cost, String place) {}

    BigKeysReader(Paste paste) {
        this.paste = paste;
    }

    @Override
    public Optional<Kind> read(Line line) {
        Matcher key = BIGGEST.matcher(line.text());
        if (!key.lookingAt()) {
            return FRAMING.matcher(line.text()).lookingAt() ? Optional.of(Kind.BIG_KEYS) : Optional.empty();
        }
        String type = key.group(1);
        long size = Long.parseLong(key.group(3))
                / (key.group(4).equals("bytes") && !type.equals("string") ? ELEMENT_BYTES : 1);
        String name = UserText.printable(key.group(2).replaceAll("^'?\"?|\"?'?$", ""));
        biggest.merge(
                type,
                new Key(name, new KeyCost(type, size), line.place()),
                (old, next) -> next.cost().size() >= old.cost().size() ? next : old);
        return Optional.of(Kind.BIG_KEYS);
    }

    @Override
    public void finish() {
        biggest.values().stream()
                .filter(key -> key.cost().worstMicros() >= Paste.STALL_MICROS)
                .forEach(key -> paste.notes.add(key.cost()
                        .note(key.name(), paste.instance.build())
                        .evidence("Read from " + key.place() + '.')));
    }
}
