package io.stallwatch.probe.discovery;

import static io.stallwatch.probe.redis.RedisConnection.items;
import static io.stallwatch.probe.redis.RedisConnection.text;

import io.stallwatch.probe.redis.ErrorReply;
import io.stallwatch.probe.redis.RedisConnection;
import io.stallwatch.probe.redis.RedisUrl;
import io.stallwatch.probe.watch.Target;
import io.stallwatch.vocabulary.InfoReply;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.logging.Logger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The members of the Cluster, or of the Sentinel's groups, that one seed address belongs to. */
public final class Members {
    private static final Logger LOG = Logger.getLogger(Members.class.getName());

    /** "ID HOST:PORT@BUS[,NAME] FLAGS ..."; a node that is alone does not know its own host. */
    private static final Pattern NODE = Pattern.compile("\\S+ ([^ @,]*):(\\d{1,5})[@,]?\\S* (\\S+) .*");

    private final Target seed;
    private List<Target> members;
    private boolean isCluster;
    private String complaint = "";

    public Members(Target seed) {
        this.seed = seed;
        members = List.of();
    }

    /** Asks again. If nobody answers, the members stay as they were; if there never were any, the seed is watched. */
    public List<Target> refresh() {
        List<RedisUrl> sources = new ArrayList<>(List.of(seed.url()));
        if (isCluster) {
            members.stream().map(Target::url).limit(3).forEach(sources::add);
        }
        String failure = "";
        for (RedisUrl source : sources) {
            try (RedisConnection connection = RedisConnection.open(source)) {
                members = ask(connection, source).stream()
                        .distinct()
                        .map(url -> new Target(url, "", seed.labels(), null))
                        .toList();
                complaint = "";
                return members;
            } catch (IOException e) {
                failure = failure.isEmpty() ? String.valueOf(e.getMessage()) : failure;
            }
        }
        if (!failure.equals(complaint)) {
            complaint = failure;
            LOG.warning("cannot ask " + seed.url() + " for its members: " + failure);
        }
        return members.isEmpty() ? List.of(seed) : members;
    }

    private List<RedisUrl> ask(RedisConnection connection, RedisUrl source) throws IOException {
        InfoReply info = InfoReply.parse(text(checked(connection.call("INFO", "server"))));
        isCluster = info.mode().equals("cluster");
        List<RedisUrl> found = new ArrayList<>();
        if (isCluster) {
            for (String line :
                    text(checked(connection.call("CLUSTER", "NODES"))).lines().toList()) {
                Matcher node = NODE.matcher(line);
                if (node.matches() && !node.group(3).matches(".*(noaddr|handshake).*")) {
                    member(node.group(1).isEmpty() ? source.host() : node.group(1), node.group(2))
                            .ifPresent(found::add);
                }
            }
        } else if (info.mode().equals("sentinel")) {
            for (Object primary : items(checked(connection.call("SENTINEL", "MASTERS")))) {
                member(primary).ifPresent(found::add);
                String group = fields(primary).getOrDefault("name", "");
                for (Object replica : items(checked(connection.call("SENTINEL", "REPLICAS", group)))) {
                    member(replica).ifPresent(found::add);
                }
            }
        } else {
            found.add(source);
        }
        return found;
    }

    private Optional<RedisUrl> member(@Nullable Object sentinelRow) {
        Map<String, String> fields = fields(sentinelRow);
        return member(fields.getOrDefault("ip", ""), fields.getOrDefault("port", ""));
    }

    private Optional<RedisUrl> member(String host, String port) {
        try {
            RedisUrl address = RedisUrl.parse("redis://" + (host.contains(":") ? "[" + host + "]" : host) + ":" + port);
            return Optional.of(address.withCredentials(seed.url().credentials())
                    .withTls(seed.url().tls()));
        } catch (IllegalArgumentException malformed) {
            return Optional.empty();
        }
    }

    private static Map<String, String> fields(@Nullable Object row) {
        List<?> items = items(row);
        Map<String, String> fields = new HashMap<>();
        for (int i = 0; i + 1 < items.size(); i += 2) {
            fields.put(text(items.get(i)), text(items.get(i + 1)));
        }
        return fields;
    }

    private static @Nullable Object checked(@Nullable Object reply) throws IOException {
        if (reply instanceof ErrorReply error) {
            throw new IOException(error.text());
        }
        return reply;
    }
}
