package io.stallwatch.lab.fault;

import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.IntStream;

/** A healthy application: four clients that read and write small keys, some with a time to live, for an hour at most. */
final class BackgroundLoad implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(BackgroundLoad.class.getName());
    private static final List<byte[]> MIX = List.of(
            RawClient.pipeline(5, "SET", "app:user:#", "x".repeat(100)),
            RawClient.pipeline(10, "GET", "app:user:#"),
            RawClient.pipeline(3, "SET", "app:lock:#", "1", "PX", 5),
            RawClient.pipeline(3, "HINCRBY", "app:counts", "#", 1),
            RawClient.pipeline(2, "ZADD", "app:scores", "#", "player#"),
            RawClient.pipeline(1, "ZRANGE", "app:scores", 0, 9));

    private final List<RawClient> clients;
    private volatile boolean closed;

    BackgroundLoad(int port) {
        clients = IntStream.range(0, 4).mapToObj(i -> new RawClient(port)).toList();
        Thread thread = new Thread(this::run, "background-load");
        thread.setDaemon(true);
        thread.start();
    }

    @Override
    public void close() {
        closed = true;
        clients.forEach(RawClient::close);
    }

    private void run() {
        long endNanos = System.nanoTime() + Duration.ofHours(1).toNanos();
        try {
            for (int turn = 0; !closed && endNanos - System.nanoTime() > 0; turn++) {
                RawClient.flood(clients, MIX.get(turn % MIX.size()), 1);
                LockSupport.parkNanos(500_000);
            }
        } catch (UncheckedIOException e) {
            LOG.log(Level.FINE, "the load's server has gone", e);
        }
    }
}
