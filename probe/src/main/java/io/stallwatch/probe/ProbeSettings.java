package io.stallwatch.probe;

import io.stallwatch.probe.discovery.DiscoverySettings;
import io.stallwatch.probe.redis.RedisUrl;
import io.stallwatch.probe.watch.Target;
import io.stallwatch.probe.watch.WatchSettings;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a probe watches, and how.
 *
 * @param hostName this host's part of instance ids, or empty for the machine's name
 * @param seeds addresses in a Cluster, or of Sentinels, all of whose members are watched
 * @param discovery how to treat servers found on this host, or null not to look for any
 */
public record ProbeSettings(
        String hostName,
        List<Target> servers,
        List<Target> seeds,
        @Nullable DiscoverySettings discovery,
        WatchSettings watching) {
    /** The most servers that one probe watches. */
    public static final int MAX_SERVERS = 256;

    /** These servers, with every default. */
    public static ProbeSettings of(List<RedisUrl> urls) {
        return new ProbeSettings("", urls.stream().map(Target::of).toList(), List.of(), null, WatchSettings.DEFAULT);
    }
}
