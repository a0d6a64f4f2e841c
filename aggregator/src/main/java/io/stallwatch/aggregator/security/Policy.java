package io.stallwatch.aggregator.security;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The role that each path needs; a call has the same path as gRPC and as JSON. A path that is not here is denied, so a
 * new call or route starts out closed.
 */
final class Policy {
    private static final String STATIC_PREFIX = "/assets/";
    private static final Set<String> OPEN_PAGES = Set.of("/", "/healthz", "/readyz");
    private static final Set<String> OPEN_CALLS =
            Set.of("/grpc.health.v1.Health/Check", "/grpc.health.v1.Health/Watch");
    private static final Map<String, Role> ROLES = new HashMap<>();

    static {
        calls("stallwatch.v1.IngestService", Role.INGEST, "Ingest");
        calls(
                "stallwatch.v1.QueryService",
                Role.READ,
                "ListInstances",
                "ListMetrics",
                "ReadSeries",
                "RankInstances",
                "ReadHeatMap",
                "ListStalls",
                "GetStall",
                "WatchStalls",
                "Diagnose",
                "Explain",
                "Compare",
                "SummarizeSlowlog",
                "ListSlowlog",
                "SummarizeLatency",
                "ListLatencyEvents");
        calls("stallwatch.v1.QueryService", Role.ADMIN, "ResetLatency");
        calls("stallwatch.v1.AlertService", Role.READ, "ListAlerts", "ListSilences");
        calls("stallwatch.v1.AlertService", Role.ADMIN, "TestReceivers", "CreateSilence", "DeleteSilence");
        calls("stallwatch.v1.AdminService", Role.ADMIN, "Backup");
        calls("grpc.reflection.v1.ServerReflection", Role.READ, "ServerReflectionInfo");
        calls("grpc.reflection.v1alpha.ServerReflection", Role.READ, "ServerReflectionInfo");
        ROLES.put("/metrics", Role.READ);
    }

    private Policy() {}

    static boolean isOpenCall(String path) {
        return OPEN_CALLS.contains(path);
    }

    /** Takes a path with no dot segments or escapes left in it. */
    static boolean isOpenRoute(String path) {
        return isOpenCall(path) || OPEN_PAGES.contains(path) || path.startsWith(STATIC_PREFIX);
    }

    static Optional<Role> roleFor(String path) {
        return Optional.ofNullable(ROLES.get(path));
    }

    private static void calls(String service, Role role, String... methods) {
        for (String method : methods) {
            ROLES.put('/' + service + '/' + method, role);
        }
    }
}
