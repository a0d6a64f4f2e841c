package io.stallwatch.lab.fault;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.List;

/** A connection that sends prepared bytes and throws replies away: light enough to have thousands, or to flood with. */
final class RawClient implements AutoCloseable {
    private static final byte[] DONE = encode("ECHO", "\0done\0");
    private static final String DONE_REPLY = "\0done\0\r\n";

    private final Socket socket;

    RawClient(int port) {
        try {
            socket = new Socket(InetAddress.getLoopbackAddress(), port);
            socket.setTcpNoDelay(true);
            socket.setSoTimeout(60_000);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static byte[] encode(Object... words) {
        return pipeline(1, words);
    }

    /** The command many times over; {@code #} stands for the counter. */
    static byte[] pipeline(int count, Object... words) {
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < count; i++) {
            text.append('*').append(words.length).append("\r\n");
            for (Object word : words) {
                String argument = word.toString().replace("#", Integer.toString(i));
                text.append('$').append(argument.length()).append("\r\n");
                text.append(argument).append("\r\n");
            }
        }
        return text.toString().getBytes(ISO_8859_1);
    }

    /** Has all clients send the same at once, again and again. */
    static void flood(List<RawClient> clients, byte[] commands, int rounds) {
        for (int round = 0; round < rounds; round++) {
            clients.forEach(client -> client.send(commands));
            clients.forEach(client -> client.send(DONE));
            clients.forEach(client -> client.skipTo(DONE_REPLY));
        }
    }

    void send(byte[] commands) {
        try {
            socket.getOutputStream().write(commands);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Sends commands and waits until all are answered. */
    void run(byte[] commands) {
        flood(List.of(this), commands, 1);
    }

    /** Reads until what has come ends with this. */
    void skipTo(String ending) {
        byte[] buffer = new byte[16_384];
        String tail = "";
        try {
            while (!tail.endsWith(ending)) {
                int count = socket.getInputStream().read(buffer);
                if (count < 0) {
                    throw new IOException("the server closed the connection");
                }
                int kept = Math.min(count, ending.length());
                tail = tail.substring(Math.max(0, tail.length() - ending.length()))
                        + new String(buffer, count - kept, kept, ISO_8859_1);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        try {
            socket.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
