package io.stallwatch.cli.probe;

import io.stallwatch.cli.config.ConfigFile;
import io.stallwatch.cli.input.SmallFiles;
import io.stallwatch.cli.probe.ProbeConfig.Admission;
import io.stallwatch.cli.probe.ProbeConfig.ServerDefaults;
import io.stallwatch.cli.probe.ProbeConfig.TlsFiles;
import io.stallwatch.cli.process.CommandFailure;
import io.stallwatch.cli.process.Signals;
import io.stallwatch.client.Endpoint;
import io.stallwatch.probe.Probe;
import io.stallwatch.probe.ProbeSettings;
import io.stallwatch.probe.discovery.DiscoverySettings;
import io.stallwatch.probe.linux.ProcFs;
import io.stallwatch.probe.redis.Credentials;
import io.stallwatch.probe.redis.RedisUrl;
import io.stallwatch.probe.spool.Spool;
import io.stallwatch.probe.time.Timeline;
import io.stallwatch.probe.uplink.Uplink;
import io.stallwatch.probe.watch.Target;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(description = "Flags override the configuration file, which SIGHUP reloads.")
final class ProbeCommand implements Callable<Integer> {
    private static final Logger LOG = Logger.getLogger(ProbeCommand.class.getName());

    @Option(
            names = "--aggregator",
            paramLabel = "HOST:PORT",
            description = "Where to send; give it several times to fail over. Default: 127.0.0.1:7390.")
    private List<String> aggregators = new ArrayList<>();

    @Option(names = "--data-dir", paramLabel = "DIR", description = "Holds what the aggregator has not yet taken.")
    private @Nullable Path dataDirectory;

    @Option(
            names = "--redis",
            paramLabel = "URL",
            description = "A server to watch: redis://[USER:PASSWORD@]HOST:PORT, rediss://... or unix:///PATH."
                    + " With none, the probe finds this host's servers.")
    private List<String> urls = new ArrayList<>();

    @Option(names = "--members", description = "Watch all members of the Cluster or Sentinel that each --redis names.")
    private boolean members;

    @Option(names = "--user", paramLabel = "NAME", description = "The ACL user, where a URL has none.")
    private String user = "";

    @Option(names = "--password-file", paramLabel = "FILE", description = "Holds the password, where a URL has none.")
    private @Nullable Path passwordFile;

    @Option(names = "--token-file", paramLabel = "FILE", description = "Holds the aggregator's ingest token.")
    private @Nullable Path tokenFile;

    @Option(names = "--ca-file", paramLabel = "FILE", description = "Use TLS to the aggregator, trusting this CA.")
    private @Nullable Path caFile;

    @Option(names = "--config", paramLabel = "FILE", description = "The YAML configuration file.")
    private @Nullable Path configFile;

    @Override
    public Integer call() throws InterruptedException {
        ProbeConfig config = readConfig();
        List<Endpoint> endpoints = endpoints(config);
        ProbeSettings settings = settings(config);
        Timeline timeline = new Timeline();
        try (Signals signals = Signals.watch();
                Uplink uplink = new Uplink(endpoints, openSpool(config), timeline)) {
            uplink.start();
            try (Probe probe = Probe.start(settings, ProcFs.SYSTEM, timeline, uplink::send)) {
                signals.onReload(() -> reload(probe, uplink));
                signals.awaitStop();
            }
        }
        return 0;
    }

    private void reload(Probe probe, Uplink uplink) {
        ProbeConfig config = readConfig();
        List<Endpoint> endpoints = endpoints(config);
        probe.reconfigure(settings(config));
        uplink.reconfigure(endpoints);
        LOG.info("reloaded the configuration; host_name, data_dir and spool_limit change only on a restart");
    }

    private ProbeConfig readConfig() {
        return configFile == null
                ? ConfigFile.defaults(ProbeConfig::from)
                : ConfigFile.read(configFile, ProbeConfig::from);
    }

    private Spool openSpool(ProbeConfig config) {
        Path directory = Optional.ofNullable(dataDirectory)
                .or(config::dataDirectory)
                .orElseThrow(() -> CommandFailure.badInput("give the probe a directory for its spool with --data-dir"));
        try {
            return Spool.open(directory, config.spoolLimitBytes());
        } catch (IOException e) {
            throw CommandFailure.cannot("use the data directory " + directory, e);
        }
    }

    private List<Endpoint> endpoints(ProbeConfig config) {
        Admission admission = new Admission(
                config.admission().tls(),
                new TlsFiles(Optional.ofNullable(caFile), Optional.empty(), Optional.empty())
                        .or(config.admission().files()),
                Optional.ofNullable(tokenFile).map(SmallFiles::secret).or(config.admission()::token));
        List<Endpoint> addresses = parseAll("--aggregator", aggregators, Endpoint::parse);
        if (addresses.isEmpty()) {
            addresses = config.aggregators().isEmpty() ? List.of(Endpoint.parse("127.0.0.1")) : config.aggregators();
        }
        return parseAll("--token-file", addresses, admission::applyTo);
    }

    private ProbeSettings settings(ProbeConfig config) {
        ProbeSettings configured = config.settings();
        Credentials given = new Credentials(user, passwordFile == null ? "" : SmallFiles.secret(passwordFile));
        ServerDefaults defaults = new ServerDefaults(
                given.or(config.defaults().credentials()),
                config.defaults().tls(),
                config.defaults().labels());
        if (urls.size() > ProbeSettings.MAX_SERVERS) {
            throw CommandFailure.badInput(
                    "--redis: one probe watches at most " + ProbeSettings.MAX_SERVERS + " servers");
        } else if (urls.isEmpty() && members) {
            throw CommandFailure.badInput("--members needs a seed address; give one with --redis");
        } else if (urls.isEmpty()) {
            DiscoverySettings found = configured.discovery();
            return new ProbeSettings(
                    configured.hostName(),
                    withCredentials(configured.servers(), given),
                    withCredentials(configured.seeds(), given),
                    found == null
                            ? null
                            : new DiscoverySettings(
                                    defaults.credentials(), found.trustedUsers(), found.tls(), found.labels()),
                    configured.watching());
        }
        List<Target> targets = parseAll("--redis", urls, url -> defaults.target(RedisUrl.parse(url), ""));
        return new ProbeSettings(
                configured.hostName(),
                members ? List.of() : targets,
                members ? targets : List.of(),
                null,
                configured.watching());
    }

    private static List<Target> withCredentials(List<Target> targets, Credentials defaults) {
        return targets.stream()
                .map(target -> new Target(
                        target.url().withCredentials(target.url().credentials().or(defaults)),
                        target.name(),
                        target.labels(),
                        null))
                .toList();
    }

    private static <T, R> List<R> parseAll(String flag, List<T> values, Function<T, R> parser) {
        try {
            return values.stream().map(parser).toList();
        } catch (IllegalArgumentException e) {
            throw CommandFailure.badInput(flag + ": " + e.getMessage(), e);
        }
    }
}
