package io.stallwatch.doctor.explain;

import io.stallwatch.v1.Instance;
import io.stallwatch.vocabulary.Setting;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Lines of redis.conf. Only settings that matter for latency are kept, and only if their values are of the right form. */
final class ConfigReader implements LineReader {
    private static final Pattern DIRECTIVE =
            Pattern.compile("-{0,2}[\"']?([A-Za-z][\\w-]{1,50})[\"']?(?: ?[:=]>? ?| +)([^#]{1,200}?),? ?(?:#.*)?");
    private static final Pattern SIZE = Pattern.compile("(\\d{1,9})([kmg])(b?)\\b");
    private static final Pattern VALUE = Pattern.compile(
            "yes|no|always|everysec|disabled|swapdb|on-empty-db|noeviction|(?:allkeys|volatile)-[a-z]{3,6}|-?\\d[\\d,: -]{0,80}"
                    + "|(?:(?:normal|slave|replica|pubsub)(?: \\d{1,18}){3} ?){1,3}");
    private static final Set<String> KEPT =
            Stream.of(Setting.values()).map(Setting::id).collect(Collectors.toSet());
    private static final Set<String> OTHERS = Set.of(
            "requirepass",
            "masterauth",
            "primaryauth",
            "masteruser",
            "protected-mode",
            "daemonize",
            "dbfilename",
            "logfile",
            "loglevel",
            "pidfile",
            "tcp-backlog",
            "tcp-keepalive",
            "maxclients",
            "replicaof",
            "slaveof",
            "rdbcompression");

    private final Paste paste;

    ConfigReader(Paste paste) {
        this.paste = paste;
    }

    static boolean isSetting(String name) {
        return KEPT.contains(name) || OTHERS.contains(name);
    }

    /** Whether the setting was kept. */
    static boolean set(Instance.Builder instance, String name, String typed) {
        String value = SIZE.matcher(
                        typed.toLowerCase(Locale.ROOT).replaceAll("[\"']", "").strip())
                .replaceAll(ConfigReader::bytes);
        boolean valid =
                KEPT.contains(name) && (VALUE.matcher(value).matches() || (value.isEmpty() && name.equals("save")));
        if (valid) {
            instance.putSettings(name, value);
        }
        return valid;
    }

    @Override
    public Optional<Kind> read(Line line) {
        Matcher directive = DIRECTIVE.matcher(line.text());
        if (!directive.matches()) {
            return Optional.empty();
        }
        String name = directive.group(1).toLowerCase(Locale.ROOT);
        boolean other =
                isSetting(name) && !name.equals("save") && directive.group(2).matches("\\S+|\".*\"|\\S+ \\d+");
        // The file has a line for each class of client, and the rules ask only about replicas.
        if (name.equals(Setting.CLIENT_OUTPUT_BUFFER_LIMIT.id())
                && directive.group(2).matches("pubsub .*|normal [^a-z]*")) {
            return Optional.of(Kind.SETTINGS);
        } else if (set(paste.instance, name, directive.group(2))) {
            paste.cite(name, line);
            return Optional.of(Kind.SETTINGS);
        }
        return other ? Optional.of(Kind.SETTINGS) : Optional.empty();
    }

    private static String bytes(MatchResult size) {
        double unit = Math.pow(size.group(3).isEmpty() ? 1000 : 1024, "kmg".indexOf(size.group(2)) + 1);
        return String.valueOf((long) (Long.parseLong(size.group(1)) * unit));
    }
}
