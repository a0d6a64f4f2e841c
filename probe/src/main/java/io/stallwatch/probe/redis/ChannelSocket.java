package io.stallwatch.probe.redis;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;

/**
 * A TCP or Unix socket that waits as its {@link Patience} says. It is a {@link Socket} so that TLS can be layered on
 * it, and implements only what that needs.
 */
final class ChannelSocket extends Socket {
    private final SocketChannel channel;
    private final Selector selector;
    private final SelectionKey key;
    private Patience patience;
    private boolean expectsReply;

    private ChannelSocket(SocketChannel channel, Selector selector, Patience patience) throws IOException {
        this.channel = channel;
        this.selector = selector;
        this.key = channel.configureBlocking(false).register(selector, 0);
        this.patience = patience;
    }

    static ChannelSocket connect(RedisUrl url, Patience patience) throws IOException {
        SocketAddress address =
                url.isSocket() ? UnixDomainSocketAddress.of(url.host()) : new InetSocketAddress(url.host(), url.port());
        if (address instanceof InetSocketAddress inet && inet.isUnresolved()) {
            throw new UnknownHostException("cannot find the host " + url.host());
        }
        SocketChannel channel = url.isSocket()
                ? SocketChannel.open(StandardProtocolFamily.UNIX)
                : SocketChannel.open().setOption(StandardSocketOptions.TCP_NODELAY, true);
        Selector selector = null;
        try {
            selector = Selector.open();
            ChannelSocket socket = new ChannelSocket(channel, selector, patience);
            if (!channel.connect(address)) {
                socket.await(SelectionKey.OP_CONNECT, () -> channel.finishConnect() ? 1 : 0);
            }
            return socket;
        } catch (IOException e) {
            channel.close();
            if (selector != null) {
                selector.close();
            }
            throw e;
        }
    }

    void setPatience(Patience patience) {
        this.patience = patience;
    }

    @Override
    public InputStream getInputStream() {
        return new InputStream() {
            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
            }

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                ByteBuffer buffer = ByteBuffer.wrap(into, offset, length);
                // Right after a request there is nothing to read yet, and trying would cost a system call.
                int count = expectsReply ? 0 : channel.read(buffer);
                expectsReply = false;
                return count != 0 || length == 0 ? count : await(SelectionKey.OP_READ, () -> channel.read(buffer));
            }
        };
    }

    @Override
    public OutputStream getOutputStream() {
        return new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                write(new byte[] {(byte) value}, 0, 1);
            }

            @Override
            public void write(byte[] from, int offset, int length) throws IOException {
                ByteBuffer buffer = ByteBuffer.wrap(from, offset, length);
                channel.write(buffer);
                while (buffer.hasRemaining()) {
                    await(SelectionKey.OP_WRITE, () -> channel.write(buffer));
                }
                expectsReply = true;
            }
        };
    }

    @Override
    public boolean isConnected() {
        return true;
    }

    @Override
    public boolean isClosed() {
        return !channel.isOpen();
    }

    @Override
    public int getLocalPort() {
        try {
            return channel.getLocalAddress() instanceof InetSocketAddress local ? local.getPort() : 0;
        } catch (IOException closed) {
            return 0;
        }
    }

    @Override
    public int getSoTimeout() {
        return 0;
    }

    @Override
    public int getSoLinger() {
        return -1;
    }

    /** Any thread may call this; it ends a wait at once. */
    @Override
    public synchronized void close() throws IOException {
        try (selector) {
            channel.close();
        }
    }

    private interface Attempt {
        /** Returns 0 if it got nowhere. */
        int run() throws IOException;
    }

    private int await(int operation, Attempt attempt) throws IOException {
        long sinceNanos = System.nanoTime();
        try {
            key.interestOps(operation);
            for (long silentNanos = sinceNanos; ; ) {
                selector.select(ready -> {}, patience.nextSliceMillis(sinceNanos, silentNanos));
                // Read before the attempt, so that a pause of this thread can never pass for the server's silence.
                silentNanos = System.nanoTime();
                int result = attempt.run();
                if (result != 0) {
                    return result;
                }
            }
        } catch (ClosedSelectorException | CancelledKeyException e) {
            throw new ClosedChannelException();
        }
    }
}
