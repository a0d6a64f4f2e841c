package io.stallwatch.probe.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Replies that no real server gives, from a scripted socket. */
class HostileRepliesTest {
    static Stream<Arguments> replies() {
        return Stream.of(
                Arguments.of(Named.of("a huge string", "$2000000000\r\n"), "larger than"),
                Arguments.of(Named.of("a huge array", "*2000000000\r\n"), "larger than"),
                Arguments.of(Named.of("an endless line", "+" + "x".repeat(5 << 20)), "larger than"),
                Arguments.of(Named.of("endless nesting", "*1\r\n".repeat(500_000)), "not Redis's protocol"),
                Arguments.of(Named.of("a web server", "HTTP/1.1 400 Bad Request\r\n\r\n"), "not Redis's protocol"));
    }

    @ParameterizedTest
    @MethodSource("replies")
    void aHostileReplyEndsTheConnectionAndNotTheProbe(String reply, String complaint) throws IOException {
        var script = Executors.newSingleThreadExecutor();
        try (var listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            script.submit(() -> {
                try (Socket client = listener.accept()) {
                    client.getOutputStream().write(reply.getBytes(ISO_8859_1));
                    return client.getInputStream().readAllBytes();
                }
            });

            assertThatThrownBy(() -> RedisConnection.open(RedisUrl.parse("127.0.0.1:" + listener.getLocalPort())))
                    .isInstanceOf(IOException.class)
                    .hasMessageContaining(complaint);
        } finally {
            script.shutdownNow();
        }
    }
}
