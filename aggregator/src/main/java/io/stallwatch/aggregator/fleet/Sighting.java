package io.stallwatch.aggregator.fleet;

import io.stallwatch.aggregator.store.SeriesKey;
import io.stallwatch.v1.Instance;

/** How one probe's name for a server fits into the fleet. */
public final class Sighting {
    private final Name name;
    private final Watch watch;

    Sighting(Name name, Watch watch) {
        this.name = name;
        this.watch = watch;
    }

    /** The instance's id, which may differ from the probe's name for it. */
    public String id() {
        return name.id.text;
    }

    public String probeHost() {
        return watch.host();
    }

    /** Where this probe's frames go. */
    public SeriesKey series() {
        return name.seriesOf(watch);
    }

    /** The instance as this probe sees it, under its id. */
    public Instance instance() {
        return watch.describe().setId(id()).build();
    }

    /** Whether this is the instance's main probe: the local one, if there is one. */
    public boolean isMain() {
        return watch.equals(name.id.main());
    }

    /** Whether the main probe, this one or another, runs on the server's host. */
    public boolean mainIsLocal() {
        return name.id.main().isLocal();
    }

    /** Whether any other probe watches the instance, or has done so. */
    public boolean isShared() {
        return name.id.watches.size() > 1 || !name.id.aliases.isEmpty();
    }
}
