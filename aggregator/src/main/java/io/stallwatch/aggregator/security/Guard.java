package io.stallwatch.aggregator.security;

import io.grpc.Status;
import io.stallwatch.aggregator.work.Notice;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.logging.Logger;

/** Stands before every gRPC call and HTTP route, and lets through what {@link Policy} allows. */
public final class Guard {
    private static final Logger LOG = Logger.getLogger(Guard.class.getName());

    private final String listenHost;
    private final boolean onLoopback;
    private final Map<Refusal, Notice> notices = new EnumMap<>(Refusal.class);

    /** What each connection has been let in to do, so that a reload can take it back. */
    private final Map<HttpConnection, Set<Grant>> grants = new WeakHashMap<>();

    private SecuritySettings settings;

    private record Grant(Caller caller, Role role) {
        boolean holdsUnder(SecuritySettings settings) {
            return !settings.authenticates() || caller.roles(settings).stream().anyMatch(held -> held.covers(role));
        }
    }

    public Guard(String listenHost, boolean onLoopback, SecuritySettings settings) {
        this.listenHost = listenHost;
        this.onLoopback = onLoopback;
        this.settings = settings;
    }

    public synchronized void onConnection(HttpConnection connection) {
        grants.putIfAbsent(connection, new HashSet<>());
    }

    /** Why a gRPC call is turned away, if it is. */
    public Optional<Status> refuseCall(HttpServerRequest request) {
        String path = String.valueOf(request.path());
        // No browser speaks HTTP/2 to a server that it has not verified, so such a call may use any name.
        return judge(request, path, Policy.isOpenCall(path), request.version() != HttpVersion.HTTP_2);
    }

    /** The same for any other request. The path must be the one that the router matches, not the one sent. */
    public Optional<Status> refuseRoute(HttpServerRequest request, String path) {
        return judge(request, path, Policy.isOpenRoute(path), true);
    }

    /** Closes each connection that has done what it now may not, and all of them if the clients' CAs have changed. */
    public void reload(SecuritySettings changed) {
        List<HttpConnection> revoked;
        synchronized (this) {
            boolean sameAuthorities = settings.clientAuthorities().equals(changed.clientAuthorities());
            settings = changed;
            revoked = grants.entrySet().stream()
                    .filter(entry ->
                            !sameAuthorities || !entry.getValue().stream().allMatch(grant -> grant.holdsUnder(changed)))
                    .map(Map.Entry::getKey)
                    .toList();
            revoked.forEach(grants::remove);
        }
        revoked.forEach(HttpConnection::close);
    }

    private synchronized Optional<Status> judge(
            HttpServerRequest request, String path, boolean open, boolean mayBeBrowser) {
        Optional<Refusal> refusal;
        if (mayBeBrowser && isRebound(request)) {
            refusal = Optional.of(Refusal.FOREIGN_HOST);
        } else {
            // An open path is open to other sites too: links in alerts lead from them to the dashboard.
            refusal = open ? Optional.empty() : admit(request, path);
        }
        refusal.ifPresent(reason -> notices.computeIfAbsent(reason, unused -> new Notice(LOG))
                .warn("Refused a request from " + request.remoteAddress().hostAddress() + ": " + reason.message));
        return refusal.map(Refusal::status);
    }

    private boolean isRebound(HttpServerRequest request) {
        return onLoopback
                && !(settings.encrypts() && settings.authenticates())
                && !Origins.namesThisHost(request, listenHost, settings.allowedHosts());
    }

    private Optional<Refusal> admit(HttpServerRequest request, String path) {
        if (Origins.isFromAnotherSite(request, settings.allowedHosts())) {
            return Optional.of(Refusal.FOREIGN_PAGE);
        }
        Caller caller = settings.authenticates() ? Caller.of(request) : new Caller(Optional.empty(), Optional.empty());
        Optional<Grant> wanted = Policy.roleFor(path).map(role -> new Grant(caller, role));
        if (wanted.isPresent() && wanted.get().holdsUnder(settings)) {
            grants.computeIfAbsent(request.connection(), unused -> new HashSet<>())
                    .add(wanted.get());
            return Optional.empty();
        }
        if (!settings.authenticates()) {
            return Optional.empty();
        }
        if (caller.clientName().isPresent() || !caller.roles(settings).isEmpty()) {
            return Optional.of(
                    wanted.map(grant -> Refusal.lacking(grant.role())).orElse(Refusal.UNLISTED));
        }
        if (settings.tokens().isEmpty()) {
            return Optional.of(Refusal.NO_CERTIFICATE);
        }
        return Optional.of(caller.tokenDigest().isPresent() ? Refusal.UNKNOWN_TOKEN : Refusal.NO_TOKEN);
    }
}
