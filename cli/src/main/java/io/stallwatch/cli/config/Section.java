package io.stallwatch.cli.config;

import io.stallwatch.cli.input.Quantities;
import io.stallwatch.cli.input.SmallFiles;
import io.stallwatch.cli.input.Spelling;
import io.stallwatch.cli.process.CommandFailure;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;

/**
 * One mapping of a configuration file. Every value is read from its text as typed, so YAML's guesses never turn a
 * password into a number. A wrong value is noted with its line, and reads as absent.
 */
public final class Section {
    private static final Pattern VARIABLE = Pattern.compile("\\$\\{(\\w+)}");

    private final ConfigFile file;
    private final int line;
    private final Map<String, NodeTuple> entries = new LinkedHashMap<>();
    private final Set<String> knownKeys = new LinkedHashSet<>();

    Section(ConfigFile file, String name, Optional<Node> node, int line) {
        this.file = file;
        this.line = line;
        if (node.isPresent() && node.get() instanceof MappingNode mapping) {
            for (NodeTuple entry : mapping.getValue()) {
                String key = entry.getKeyNode() instanceof ScalarNode scalar ? scalar.getValue() : "?";
                if (entries.putIfAbsent(key, entry) != null) {
                    file.problem(lineOf(entry.getKeyNode()), '"' + key + "\" is set already, on line " + lineOf(key));
                }
            }
        } else if (node.isPresent() && !isBlank(node.get())) {
            file.problem(line, name + " should hold \"key: value\" lines");
        }
    }

    public boolean has(String key) {
        return node(key).isPresent();
    }

    /** Notes a mistake if the key is absent. */
    public Section require(String key) {
        if (!has(key)) {
            file.problem(line, '"' + key + "\" is missing");
        }
        return this;
    }

    /** Notes a mistake at the key's line, or at this section's if the key is absent. */
    public void problem(String key, String message) {
        file.problem(lineOf(key), key + ": " + message);
    }

    /** A value read by {@code parser}, whose IllegalArgumentException or CommandFailure becomes the mistake. */
    public <T> Optional<T> value(String key, Function<String, T> parser) {
        return node(key).flatMap(node -> parse(key, node, parser));
    }

    /** A list of such values. A single value counts as a list of one. */
    public <T> List<T> values(String key, Function<String, T> parser) {
        return items(key).stream()
                .flatMap(item -> parse(key, item, parser).stream())
                .toList();
    }

    public Optional<String> text(String key) {
        return value(key, text -> text);
    }

    public Optional<Duration> duration(String key) {
        return value(key, Quantities::duration);
    }

    public Optional<Long> bytes(String key) {
        return value(key, Quantities::bytes);
    }

    public Optional<Integer> integer(String key, int min, int max) {
        return value(key, text -> {
            if (!text.matches("-?\\d{1,18}") || Long.parseLong(text) < min || Long.parseLong(text) > max) {
                throw new IllegalArgumentException('"' + text + "\" is not a whole number from " + min + " to " + max);
            }
            return Integer.valueOf(text);
        });
    }

    public Optional<Boolean> flag(String key) {
        return value(key, text -> switch (text.toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on" -> true;
            case "false", "no", "off" -> false;
            default -> throw new IllegalArgumentException('"' + text + "\" is neither true nor false");
        });
    }

    /** One of an enum's constants, in any letter case and with - for _. */
    public <E extends Enum<E>> Optional<E> choice(String key, Class<E> type) {
        List<String> names = Stream.of(type.getEnumConstants())
                .map(constant -> constant.name().toLowerCase(Locale.ROOT).replace('_', '-'))
                .toList();
        return value(key, text -> {
            int index = names.indexOf(text.toLowerCase(Locale.ROOT).replace('_', '-'));
            if (index < 0) {
                throw new IllegalArgumentException('"' + text + "\" is not one of " + String.join(", ", names));
            }
            return type.getEnumConstants()[index];
        });
    }

    /** Relative to the file's folder. {@code ${CREDENTIALS_DIRECTORY}} and other variables are expanded. */
    public Optional<Path> path(String key) {
        return value(key, this::toPath);
    }

    /** A secret given as {@code key} itself, in the file that {@code key_file} names, or in variable {@code key_env}. */
    public Optional<String> secret(String key) {
        List<String> given = Stream.of(
                        value(key, text -> text.replaceFirst("\n++$", "")),
                        value(key + "_file", text -> SmallFiles.secret(toPath(text))),
                        value(key + "_env", this::variable))
                .flatMap(Optional::stream)
                .toList();
        if (given.size() > 1) {
            problem(key, "set only one of " + key + ", " + key + "_file and " + key + "_env");
        }
        return given.stream().findFirst();
    }

    /** A mapping whose keys are the user's own, such as labels. */
    public Map<String, String> textMap(String key) {
        Section section = section(key);
        Map<String, String> map = new LinkedHashMap<>();
        section.keys().forEach(name -> section.text(name).ifPresent(value -> map.put(name, value)));
        return map;
    }

    /** A nested mapping; an empty one if the key is absent. Ask for each only once. */
    public Section section(String key) {
        return file.section(key, node(key), lineOf(key));
    }

    /** A list of mappings. */
    public List<Section> sections(String key) {
        return sections(key, "");
    }

    /** A list of mappings, in which a plain value is short for a mapping with only {@code mainKey}. */
    public List<Section> sections(String key, String mainKey) {
        List<Section> sections = new ArrayList<>();
        for (Node item : items(key)) {
            boolean shorthand = item instanceof ScalarNode && !mainKey.isEmpty();
            Optional<Node> mapping = shorthand ? Optional.empty() : Optional.of(item);
            Section section = file.section("each item of " + key, mapping, lineOf(item));
            if (shorthand) {
                section.entries.put(mainKey, new NodeTuple(item, item));
            }
            sections.add(section);
        }
        return sections;
    }

    /** The keys that are present, in the file's order. */
    public List<String> keys() {
        return List.copyOf(entries.keySet());
    }

    void reportUnknownKeys() {
        for (String key : entries.keySet()) {
            if (!knownKeys.contains(key)) {
                String hint = Spelling.nearest(key, knownKeys)
                        .map(nearest -> "did you mean \"" + nearest + "\"?")
                        .orElse("the keys here are " + String.join(", ", knownKeys));
                // With no space after its colon, a key swallows its value, which may be a secret.
                file.problem(lineOf(key), "unknown key \"" + key.replaceFirst("(?s)[:=].*", "") + "\"; " + hint);
            }
        }
    }

    private Optional<Node> node(String key) {
        knownKeys.add(key);
        return Optional.ofNullable(entries.get(key)).map(NodeTuple::getValueNode);
    }

    private List<Node> items(String key) {
        return node(key)
                .filter(node -> !isBlank(node))
                .map(node -> node instanceof SequenceNode list ? list.getValue() : List.of(node))
                .orElse(List.of());
    }

    private <T> Optional<T> parse(String key, Node node, Function<String, T> parser) {
        if (isBlank(node)) {
            problem(key, "has no value; one that starts with #, ! or & needs 'single quotes'");
        } else if (node instanceof ScalarNode scalar) {
            try {
                return Optional.of(parser.apply(scalar.getValue()));
            } catch (IllegalArgumentException | CommandFailure e) {
                file.problem(lineOf(node), key + ": " + e.getMessage());
            }
        } else {
            file.problem(lineOf(node), key + ": should be a single value; one that starts with [ or { needs quotes");
        }
        return Optional.empty();
    }

    private Path toPath(String text) {
        return file.resolve(
                VARIABLE.matcher(text).replaceAll(name -> Matcher.quoteReplacement(variable(name.group(1)))));
    }

    private String variable(String name) {
        return file.variable(name)
                .filter(value -> !value.isEmpty())
                .orElseThrow(() -> new IllegalArgumentException("the environment variable " + name + " is not set"));
    }

    private int lineOf(String key) {
        NodeTuple entry = entries.get(key);
        return entry == null ? line : lineOf(entry.getKeyNode());
    }

    private static int lineOf(Node node) {
        return node.getStartMark().map(mark -> mark.getLine() + 1).orElse(1);
    }

    private static boolean isBlank(Node node) {
        return node instanceof ScalarNode scalar
                && scalar.isPlain()
                && scalar.getValue().isEmpty();
    }
}
