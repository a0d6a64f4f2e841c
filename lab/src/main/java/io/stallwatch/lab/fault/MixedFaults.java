package io.stallwatch.lab.fault;

import io.stallwatch.lab.RedisServer;
import io.stallwatch.lab.fault.Fault.Staged;
import java.util.List;

/** Faults with a second fault, or a decoy, beside them. */
final class MixedFaults {
    static final List<Fault> ALL = List.of(
            new Fault("keys-during-save", "slow-command", "KEYS while a save is in progress", stage -> {
                RedisServer redis = CommandFaults.populated(stage, "");
                redis.call("CONFIG", "SET", "rdb-key-save-delay", 1_000);
                redis.call("BGSAVE");
                return new Staged(redis, () -> redis.call("KEYS", "session:*"));
            }),
            new Fault("script-beside-swap", "slow-script", "A script loops while cold pages lie in swap", stage -> {
                RedisServer redis = SystemFaults.swapped(stage);
                return new Staged(redis, () -> CommandFaults.spin(redis, 200));
            }),
            new Fault("fork-then-del", "big-key-free", "A small fork, and at once a big DEL", stage -> {
                RedisServer redis = MemoryFaults.withBigSet(stage, "--lazyfree-lazy-user-del no");
                RawClient client = stage.clients(redis, 1).get(0);
                return new Staged(redis, () -> {
                    client.send(RawClient.encode("BGSAVE"));
                    client.run(RawClient.encode("DEL", "visitors"));
                });
            }),
            new Fault("stop-during-keys", "process-stopped", "SIGSTOP lands in the middle of KEYS", stage -> {
                RedisServer redis = CommandFaults.populated(stage, "");
                RawClient client = stage.clients(redis, 1).get(0);
                return new Staged(redis, () -> {
                    client.send(RawClient.encode("KEYS", "session:*"));
                    ProcessFaults.stop(redis, 700);
                    client.run(new byte[0]);
                });
            }));

    private MixedFaults() {}
}
