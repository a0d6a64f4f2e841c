package io.stallwatch.aggregator.security;

import io.grpc.Status;
import io.grpc.Status.Code;

/** Why a request is turned away. No message repeats anything that the caller sent. */
enum Refusal {
    FOREIGN_HOST(
            Code.PERMISSION_DENIED,
            "the Host header is not a name of this host; use localhost, or add the name to allowed_hosts"),
    FOREIGN_PAGE(Code.PERMISSION_DENIED, "a web page from elsewhere may not use this port"),
    NO_TOKEN(Code.UNAUTHENTICATED, "a token is needed, as the header Authorization: Bearer TOKEN"),
    NO_CERTIFICATE(Code.UNAUTHENTICATED, "a client certificate is needed, signed by the CA in client_ca_file"),
    UNKNOWN_TOKEN(Code.UNAUTHENTICATED, "the token is not in the tokens file"),
    NOT_INGEST(Code.PERMISSION_DENIED, "this needs the ingest role, which the token or certificate lacks"),
    NOT_READ(Code.PERMISSION_DENIED, "this needs the read role, which the token or certificate lacks"),
    NOT_ADMIN(Code.PERMISSION_DENIED, "this needs the admin role, which the token or certificate lacks"),
    UNLISTED(Code.UNIMPLEMENTED, "there is no such call or page");

    final String message;

    private final Code code;

    Refusal(Code code, String message) {
        this.code = code;
        this.message = message;
    }

    static Refusal lacking(Role role) {
        return switch (role) {
            case INGEST -> NOT_INGEST;
            case READ -> NOT_READ;
            case ADMIN -> NOT_ADMIN;
        };
    }

    Status status() {
        return code.toStatus().withDescription(message);
    }
}
