package io.stallwatch.aggregator.security;

import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.net.HostAndPort;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** Tells the requests that a web page from elsewhere makes a browser send. */
final class Origins {
    /** Names that no one else's DNS can point here. */
    private static final Pattern LOCAL = Pattern.compile("localhost\\.?|127(\\.\\d{1,3}){3}|\\[[0:]+1]");

    private Origins() {}

    /** A page that has pointed its own name at this host (DNS rebinding) still sends that name as Host. */
    static boolean namesThisHost(HttpServerRequest request, String listenHost, List<String> allowedHosts) {
        HostAndPort authority = request.authority();
        if (authority == null) {
            return false;
        }
        String host = authority.host().toLowerCase(Locale.ROOT);
        return LOCAL.matcher(host).matches() || host.equalsIgnoreCase(listenHost) || allowedHosts.contains(host);
    }

    /** Browsers send no Origin with images, scripts and links, but they do send Sec-Fetch-Site. */
    static boolean isFromAnotherSite(HttpServerRequest request, List<String> allowedHosts) {
        String site = request.getHeader("sec-fetch-site");
        if (site != null && !site.equals("same-origin") && !site.equals("none")) {
            return true;
        }
        String origin = request.getHeader("origin");
        if (origin == null) {
            return false;
        }
        HostAndPort page = HostAndPort.parseAuthority(origin.replaceFirst("^https?://", ""), -1);
        HostAndPort own = request.authority();
        if (page == null || own == null) {
            return true;
        }
        boolean same = page.host().equalsIgnoreCase(own.host()) && page.port() == own.port();
        return !same && !allowedHosts.contains(page.host().toLowerCase(Locale.ROOT));
    }
}
