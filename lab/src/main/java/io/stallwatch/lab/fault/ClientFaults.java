package io.stallwatch.lab.fault;

import io.stallwatch.lab.RedisServer;
import io.stallwatch.lab.fault.Fault.Staged;
import java.util.List;

/** Faults that take many clients. */
final class ClientFaults {
    static final List<Fault> ALL = List.of(
            new Fault("pipelines", "overload", "200 clients send deep pipelines at once", stage -> {
                RedisServer redis = stage.redis("");
                List<RawClient> clients = stage.clients(redis, 200);
                byte[] writes = RawClient.pipeline(350, "ZADD", "z", "#", "m#");
                return new Staged(redis, () -> RawClient.flood(clients, writes, 8));
            }),
            new Fault("many-ranges", "overload", "100 clients each read a list of 20,000", stage -> {
                RedisServer redis = stage.redis("");
                redis.repeat(20_000, "RPUSH", "feed", "item#");
                List<RawClient> clients = stage.clients(redis, 100);
                return new Staged(redis, () -> RawClient.flood(clients, RawClient.encode("LRANGE", "feed", 0, -1), 3));
            }),
            new Fault("many-scripts", "overload", "One client queues 150 short scripts", stage -> {
                RedisServer redis = stage.redis("");
                RawClient client = stage.clients(redis, 1).get(0);
                return new Staged(redis, () -> client.run(RawClient.pipeline(150, "EVAL", "for i=1,300000 do end", 0)));
            }),
            new Fault("reconnect", "connection-storm", "8,000 clients connect, and then all leave", stage -> {
                RedisServer redis = stage.redis("--tcp-backlog 4096");
                return new Staged(redis, () -> {
                    stage.clients(redis, 8_000).forEach(RawClient::close);
                    redis.call("PING");
                });
            }),
            new Fault("publish", "pubsub-fanout", "50 messages go to 1,000 subscribers", stage -> {
                RedisServer redis = subscribed(stage, "SUBSCRIBE", 1_000);
                RawClient client = stage.clients(redis, 1).get(0);
                return new Staged(
                        redis, () -> client.run(RawClient.pipeline(50, "PUBLISH", "news", "x".repeat(2_000))));
            }),
            new Fault("publish-big", "pubsub-fanout", "One big message goes to 200 pattern subscribers", stage -> {
                RedisServer redis = subscribed(stage, "PSUBSCRIBE", 200);
                return new Staged(redis, () -> redis.call("PUBLISH", "news", "x".repeat(1 << 20)));
            }));

    private ClientFaults() {}

    private static RedisServer subscribed(Stage stage, String command, int count) {
        RedisServer redis = stage.redis("");
        for (RawClient subscriber : stage.clients(redis, count)) {
            subscriber.send(RawClient.encode(command, "news"));
            subscriber.skipTo(":1\r\n");
        }
        return redis;
    }
}
