package io.stallwatch.cli.probe;

import io.stallwatch.cli.config.Section;
import io.stallwatch.client.Endpoint;
import io.stallwatch.probe.ProbeSettings;
import io.stallwatch.probe.counters.KeyPolicy;
import io.stallwatch.probe.discovery.DiscoverySettings;
import io.stallwatch.probe.redis.Credentials;
import io.stallwatch.probe.redis.RedisTls;
import io.stallwatch.probe.redis.RedisUrl;
import io.stallwatch.probe.watch.Target;
import io.stallwatch.probe.watch.WatchSettings;
import io.stallwatch.vocabulary.Amounts;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The probe's configuration file, with the defaults for all that it leaves out. */
public record ProbeConfig(
        List<Endpoint> aggregators,
        Admission admission,
        Optional<Path> dataDirectory,
        long spoolLimitBytes,
        ServerDefaults defaults,
        ProbeSettings settings) {
    private static final long DEFAULT_SPOOL_BYTES = 256L << 20;
    private static final long MIN_SPOOL_BYTES = 1L << 20;
    private static final int MAX_LABELS = 32;

    /** What a server gets unless its own entry says otherwise. */
    record ServerDefaults(Credentials credentials, TlsFiles tls, Map<String, String> labels) {
        Target target(RedisUrl url, String name) {
            RedisUrl complete = url.withCredentials(url.credentials().or(credentials));
            return new Target(url.tls() == null ? complete : complete.withTls(tls.forRedis(true)), name, labels, null);
        }
    }

    /** How to be let in by an aggregator. */
    record Admission(boolean tls, TlsFiles files, Optional<String> token) {
        Endpoint applyTo(Endpoint address) {
            Endpoint secured = tls || files.isGiven()
                    ? address.withTls(
                            files.authority().orElse(null),
                            files.certificate().orElse(null),
                            files.key().orElse(null))
                    : address;
            return token.map(String::strip).map(secured::withToken).orElse(secured);
        }
    }

    record TlsFiles(Optional<Path> authority, Optional<Path> certificate, Optional<Path> key) {
        static final TlsFiles NONE = new TlsFiles(Optional.empty(), Optional.empty(), Optional.empty());

        static TlsFiles from(Section section) {
            TlsFiles files = new TlsFiles(section.path("ca_file"), section.path("cert_file"), section.path("key_file"));
            if (section.has("cert_file") != section.has("key_file")) {
                section.problem(section.has("key_file") ? "key_file" : "cert_file", "give both cert_file and key_file");
            }
            return files;
        }

        boolean isGiven() {
            return !equals(NONE);
        }

        TlsFiles or(TlsFiles defaults) {
            return new TlsFiles(
                    authority.or(defaults::authority), certificate.or(defaults::certificate), key.or(defaults::key));
        }

        RedisTls forRedis(boolean checkName) {
            return new RedisTls(authority.orElse(null), certificate.orElse(null), key.orElse(null), checkName);
        }
    }

    public static ProbeConfig from(Section file) {
        Section aggregator = file.section("aggregator");
        Admission admission = new Admission(
                aggregator.flag("tls").orElse(false), TlsFiles.from(aggregator), aggregator.secret("token"));
        if (admission
                .token()
                .filter(token -> !token.strip().matches("[!-~]{1,1024}"))
                .isPresent()) {
            aggregator.problem("token", "a token is one word of at most 1024 printable ASCII characters");
        }
        long spoolBytes = file.bytes("spool_limit").orElse(DEFAULT_SPOOL_BYTES);
        if (spoolBytes < MIN_SPOOL_BYTES) {
            file.problem("spool_limit", "must be at least 1MiB");
        }
        Section redis = file.section("redis");
        ServerDefaults defaults = new ServerDefaults(credentials(redis), TlsFiles.from(redis), labels(file, Map.of()));
        return new ProbeConfig(
                aggregator.values("address", Endpoint::parse),
                admission,
                file.path("data_dir"),
                spoolBytes,
                defaults,
                settings(file, defaults));
    }

    private static ProbeSettings settings(Section file, ServerDefaults defaults) {
        List<Target> servers = new ArrayList<>();
        List<Target> seeds = new ArrayList<>();
        for (Section entry : file.sections("servers", "url")) {
            ServerDefaults own = new ServerDefaults(
                    credentials(entry).or(defaults.credentials()),
                    TlsFiles.from(entry).or(defaults.tls()),
                    labels(entry, defaults.labels()));
            String name = entry.value("name", ProbeConfig::name).orElse("");
            List<Target> list = entry.flag("members").orElse(false) ? seeds : servers;
            entry.require("url").value("url", RedisUrl::parse).ifPresent(url -> list.add(own.target(url, name)));
        }
        if (servers.size() + seeds.size() > ProbeSettings.MAX_SERVERS) {
            file.problem("servers", "one probe watches at most " + ProbeSettings.MAX_SERVERS);
        }
        List<String> trusted = file.values("trusted_users", user -> user);
        DiscoverySettings discovery = new DiscoverySettings(
                defaults.credentials(),
                file.has("trusted_users") ? Set.copyOf(trusted) : DiscoverySettings.DEFAULT.trustedUsers(),
                // A discovered server has no name to check its certificate against.
                defaults.tls().isGiven() ? defaults.tls().forRedis(false) : null,
                defaults.labels());
        WatchSettings usual = WatchSettings.DEFAULT;
        return new ProbeSettings(
                file.value("host_name", ProbeConfig::name).orElse(""),
                servers,
                seeds,
                file.flag("discover").orElse(servers.isEmpty() && seeds.isEmpty()) ? discovery : null,
                new WatchSettings(
                        within(file, "ping_interval", 1, 1_000).orElse(usual.pingInterval()),
                        within(file, "stall_threshold", 5, 10_000).orElse(usual.stallThreshold()),
                        file.choice("keys", KeyPolicy.class).orElse(usual.keys()),
                        within(file, "latency_monitor_threshold", 1, 60_000).orElse(usual.monitorThreshold())));
    }

    private static Credentials credentials(Section section) {
        return new Credentials(
                section.text("user").orElse(""), section.secret("password").orElse(""));
    }

    private static Optional<Duration> within(Section file, String key, long minMillis, long maxMillis) {
        Optional<Duration> duration = file.duration(key);
        if (duration.filter(it -> it.toMillis() < minMillis || it.toMillis() > maxMillis)
                .isPresent()) {
            file.problem(
                    key,
                    "must be from " + Amounts.duration(minMillis * 1_000) + " to "
                            + Amounts.duration(maxMillis * 1_000));
        }
        return duration;
    }

    private static Map<String, String> labels(Section section, Map<String, String> inherited) {
        Map<String, String> labels = new HashMap<>(inherited);
        section.textMap("labels").forEach((name, value) -> {
            if (!name.matches("[A-Za-z_]\\w{0,62}") || value.length() > 128) {
                section.problem(
                        "labels", "a name has up to 63 letters, digits and _, and a value up to 128 characters");
            }
            labels.put(name, value);
        });
        if (labels.size() > MAX_LABELS) {
            section.problem("labels", "an instance may have at most " + MAX_LABELS);
        }
        return Map.copyOf(labels);
    }

    private static String name(String text) {
        if (!text.matches("[!-~]{1,128}")) {
            throw new IllegalArgumentException("use up to 128 printable ASCII characters and no spaces");
        }
        return text;
    }
}
