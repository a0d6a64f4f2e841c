package io.stallwatch.bench.store;

import io.stallwatch.lab.RedisServer;
import io.stallwatch.lab.Waiting;
import io.stallwatch.probe.Probe;
import io.stallwatch.probe.ProbeSettings;
import io.stallwatch.probe.redis.RedisUrl;
import io.stallwatch.rig.Launcher;
import io.stallwatch.v1.Batch;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.params.SetParams;

/** A minute of a real probe's batches, from four real servers: idle, a cache, a queue with AOF, and a mixed store. */
final class Recording {
    private static final Path FILE = Launcher.ROOT.resolve("deploy/target/recording.batches");
    private static final int SECONDS = 60;
    private static final int WARM_UP_SECONDS = 4;

    private Recording() {}

    /** Records, unless an earlier run has. */
    static List<Batch> get() throws IOException {
        if (!Files.exists(FILE)) {
            System.err.println("Recording a minute of frames off real servers; " + FILE + " keeps them for later runs");
            List<Batch> recorded = record();
            try (OutputStream out = Files.newOutputStream(FILE)) {
                for (Batch batch : recorded) {
                    batch.writeDelimitedTo(out);
                }
            }
        }
        List<Batch> batches = new ArrayList<>();
        try (InputStream in = Files.newInputStream(FILE)) {
            for (Batch batch; (batch = Batch.parseDelimitedFrom(in)) != null; ) {
                batches.add(batch);
            }
        }
        return batches;
    }

    @SuppressWarnings("try") // The probe works in the background.
    private static List<Batch> record() {
        List<Batch> batches = new CopyOnWriteArrayList<>();
        try (RedisServer idle = RedisServer.start();
                RedisServer cache = RedisServer.start("--maxmemory", "8mb", "--maxmemory-policy", "allkeys-lru");
                RedisServer queue = RedisServer.start("--appendonly", "yes");
                RedisServer mixed = RedisServer.start("--save", "20 1");
                Jedis toCache = cache.connect();
                Jedis toQueue = queue.connect();
                Jedis toMixed = mixed.connect();
                Probe probe = Probe.start(
                        ProbeSettings.of(List.of(idle, cache, queue, mixed).stream()
                                .map(server -> RedisUrl.parse(server.url()))
                                .toList()),
                        batches::add)) {
            Random random = new Random(1);
            for (int tick = 0; batches.size() < WARM_UP_SECONDS + SECONDS; tick++) {
                int calls = 1 + random.nextInt((int) (60 + 50 * Math.sin(tick / 150.0)));
                load(toCache.pipelined(), toQueue.pipelined(), toMixed.pipelined(), calls, random);
                if (tick % 400 == 399) {
                    mixed.sleep(Duration.ofMillis(20 + random.nextInt(60)));
                }
                Waiting.millis(20);
            }
        }
        return batches.subList(WARM_UP_SECONDS, WARM_UP_SECONDS + SECONDS);
    }

    private static void load(Pipeline cache, Pipeline queue, Pipeline mixed, int calls, Random random) {
        for (int i = 0; i < calls; i++) {
            String key = "key:" + random.nextInt(50_000);
            String value = "v".repeat(1 + random.nextInt(400));
            cache.get(key);
            cache.set(key, value, SetParams.setParams().px(1_000L + random.nextInt(20_000)));
            queue.lpush("jobs", value);
            queue.ltrim("jobs", 0, 5_000);
            switch (random.nextInt(6)) {
                case 0 -> mixed.hset("hash:" + i, key, value);
                case 1 -> mixed.hget("hash:" + i, key);
                case 2 -> mixed.zadd("scores", random.nextDouble(), key);
                case 3 -> mixed.zrange("scores", 0, 20);
                case 4 -> mixed.incr("count:" + i);
                default -> mixed.del("hash:" + random.nextInt(2_000));
            }
        }
        List.of(cache, queue, mixed).forEach(Pipeline::close);
    }
}
