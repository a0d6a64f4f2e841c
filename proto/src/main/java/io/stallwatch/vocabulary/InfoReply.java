package io.stallwatch.vocabulary;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A reply to INFO, whole or in part, from Redis 5 to 8 or Valkey. A field that is missing or malformed is absent. */
public final class InfoReply {
    private static final String COMMAND_PREFIX = "cmdstat_";
    private static final int MAX_REPLICAS = 256;

    private final Map<String, String> fields;

    /** One command's totals since the server started or its statistics were reset. */
    public record CommandTotals(long calls, long micros) {}

    public InfoReply(Map<String, String> fields) {
        this.fields = fields;
    }

    public static InfoReply parse(String text) {
        Map<String, String> fields = new HashMap<>(512);
        text.lines().forEach(line -> {
            int colon = line.indexOf(':');
            if (colon > 0 && line.charAt(0) != '#') {
                fields.put(line.substring(0, colon), line.substring(colon + 1).strip());
            }
        });
        return new InfoReply(fields);
    }

    /** A field's text, or an empty string. */
    public String text(String field) {
        return fields.getOrDefault(field, "");
    }

    public OptionalLong number(String field) {
        return parseCount(fields.get(field));
    }

    /** Valkey also claims to be Redis 7.2.4. */
    public String product() {
        return fields.containsKey("valkey_version") ? "valkey" : "redis";
    }

    public String version() {
        return text(product() + "_version");
    }

    /** "standalone", "cluster" or "sentinel". */
    public String mode() {
        return fields.getOrDefault("server_mode", text("redis_mode"));
    }

    /** "primary", "replica", or an empty string. */
    public String role() {
        return switch (text("role")) {
            case "master", "primary" -> "primary";
            case "slave", "replica" -> "replica";
            default -> "";
        };
    }

    /** Each replica's {@code host:port}. */
    public List<String> replicaAddresses() {
        return replicas()
                .map(line -> address(part(line, "ip"), part(line, "port")))
                .toList();
    }

    /** The primary's {@code host:port}, or an empty string. */
    public String primaryAddress() {
        return text("master_host").isEmpty() ? "" : address(text("master_host"), text("master_port"));
    }

    /** Every metric that this reply holds. Counters are totals since the server started, not deltas. */
    public Map<Metric, Long> metrics() {
        Map<Metric, Long> metrics = new EnumMap<>(Metric.class);
        for (Metric metric : Metric.values()) {
            number(metric.infoField()).ifPresent(value -> metrics.put(metric, value * metric.infoScale()));
        }
        largest("rdb_bgsave_in_progress", "aof_rewrite_in_progress", "module_fork_in_progress")
                .ifPresent(running -> metrics.put(Metric.CHILD_RUNNING, running));
        OptionalLong cow = number("current_cow_size");
        (cow.orElse(0) > 0 ? cow : largest("rdb_last_cow_size", "aof_last_cow_size"))
                .ifPresent(bytes -> metrics.put(Metric.COW_BYTES, bytes));
        cpuMicros("_main_thread")
                .or(this::processCpuMicros)
                .ifPresent(micros -> metrics.put(Metric.CPU_MICROS, micros));
        if (fields.containsKey("aof_last_write_status")) {
            metrics.put(Metric.AOF_WRITE_FAILED, text("aof_last_write_status").equals("ok") ? 0L : 1L);
        }
        if (fields.containsKey("master_link_status")) {
            metrics.put(Metric.PRIMARY_LINK_DOWN, text("master_link_status").equals("up") ? 0L : 1L);
        }
        if (fields.containsKey("connected_slaves")) {
            metrics.put(
                    Metric.REPLICAS_SYNCING,
                    replicas()
                            .filter(line -> !part(line, "state").equals("online"))
                            .count());
        }
        // An empty server lists no database, so only a whole reply can say that it has no keys.
        Map<Integer, Long> keys = keysByDatabase();
        if (!keys.isEmpty() || fields.containsKey("cluster_enabled")) {
            metrics.put(Metric.KEYS, sum(keys));
            metrics.put(Metric.EXPIRING_KEYS, sum(byDatabase("expires")));
        }
        return metrics;
    }

    /** The CPU time of all its threads. */
    public Optional<Long> processCpuMicros() {
        return cpuMicros("");
    }

    public Map<Integer, Long> keysByDatabase() {
        return byDatabase("keys");
    }

    /** By the names that commandstats uses: "get", "client|pause". */
    public Map<String, CommandTotals> commands() {
        Map<String, CommandTotals> commands = new HashMap<>();
        fields.forEach((field, line) -> {
            if (field.startsWith(COMMAND_PREFIX)) {
                OptionalLong calls = parseCount(part(line, "calls"));
                OptionalLong micros = parseCount(part(line, "usec"));
                if (calls.isPresent() && micros.isPresent()) {
                    commands.put(
                            field.substring(COMMAND_PREFIX.length()),
                            new CommandTotals(calls.getAsLong(), micros.getAsLong()));
                }
            }
        });
        return commands;
    }

    private Stream<String> replicas() {
        return IntStream.range(0, MAX_REPLICAS)
                .mapToObj(number -> text("slave" + number))
                .takeWhile(line -> !line.isEmpty());
    }

    private Map<Integer, Long> byDatabase(String name) {
        Map<Integer, Long> counts = new TreeMap<>();
        fields.forEach((field, line) -> {
            if (field.startsWith("db") && field.length() < 10) {
                parseCount(field.substring(2))
                        .ifPresent(database ->
                                parseCount(part(line, name)).ifPresent(count -> counts.put((int) database, count)));
            }
        });
        return counts;
    }

    private OptionalLong largest(String... names) {
        return Stream.of(names).flatMapToLong(name -> number(name).stream()).max();
    }

    private Optional<Long> cpuMicros(String suffix) {
        String system = text("used_cpu_sys" + suffix);
        String user = text("used_cpu_user" + suffix);
        if (system.isEmpty() || user.isEmpty()) {
            return Optional.empty();
        }
        try {
            return Optional.of(Math.round((Double.parseDouble(system) + Double.parseDouble(user)) * 1e6))
                    .filter(micros -> micros >= 0);
        } catch (NumberFormatException malformed) {
            return Optional.empty();
        }
    }

    private static long sum(Map<Integer, Long> counts) {
        return counts.values().stream().mapToLong(Long::longValue).sum();
    }

    private static String address(String host, String port) {
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    }

    /** The value of one name in {@code a=1,b=2}, or an empty string. */
    private static String part(String line, String name) {
        for (int start = 0; start < line.length(); ) {
            int comma = line.indexOf(',', start);
            int end = comma < 0 ? line.length() : comma;
            if (line.startsWith(name, start) && line.startsWith("=", start + name.length())) {
                return line.substring(start + name.length() + 1, end);
            }
            start = end + 1;
        }
        return "";
    }

    private static OptionalLong parseCount(@Nullable String digits) {
        if (digits == null || digits.isEmpty() || digits.length() > 18) {
            return OptionalLong.empty();
        }
        long count = 0;
        for (int i = 0; i < digits.length(); i++) {
            char digit = digits.charAt(i);
            if (digit < '0' || digit > '9') {
                return OptionalLong.empty();
            }
            count = count * 10 + (digit - '0');
        }
        return OptionalLong.of(count);
    }
}
