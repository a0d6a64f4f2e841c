package io.stallwatch.aggregator.ingest;

import io.stallwatch.v1.Stall;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.function.Consumer;

/** Tells listeners of each new or changed stall, without its evidence, once it is durable. They must not block. */
public final class StallFeed {
    private final Set<Consumer<Stall>> listeners = new CopyOnWriteArraySet<>();

    /** Returns what ends the subscription. */
    public Runnable subscribe(Consumer<Stall> listener) {
        listeners.add(listener);
        return () -> listeners.remove(listener);
    }

    public int listenerCount() {
        return listeners.size();
    }

    void publish(Stall stall) {
        listeners.forEach(listener -> listener.accept(stall));
    }
}
