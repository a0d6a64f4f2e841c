package io.stallwatch.cli.aggregator;

import io.stallwatch.client.Endpoint;

/** Where the aggregator listens. */
record ListenAddress(String host, int port) {
    static final ListenAddress DEFAULT = new ListenAddress("127.0.0.1", Endpoint.DEFAULT_PORT);

    /** As an aggregator's address, except that port 0 asks for any free one and no host means every address. */
    static ListenAddress parse(String text) {
        String address = text.strip().startsWith(":") ? "0.0.0.0" + text.strip() : text.strip();
        if (address.matches("\\d+")) {
            address = DEFAULT.host() + ':' + address;
        }
        boolean anyPort = address.endsWith(":0");
        Endpoint endpoint = Endpoint.parse(anyPort ? address.substring(0, address.length() - 2) : address);
        return new ListenAddress(endpoint.host(), anyPort ? 0 : endpoint.port());
    }

    @Override
    public String toString() {
        return (host.contains(":") ? '[' + host + ']' : host) + ':' + port;
    }
}
