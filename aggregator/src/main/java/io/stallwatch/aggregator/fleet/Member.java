package io.stallwatch.aggregator.fleet;

import io.stallwatch.aggregator.store.SeriesKey;
import io.stallwatch.v1.Instance;
import java.util.Map;

/**
 * One instance as it is now.
 *
 * @param vantages the series of each further probe that has watched it, by that probe's host
 */
public record Member(Instance instance, Map<String, SeriesKey> vantages) {
    public String id() {
        return instance.getId();
    }

    /** The series of its main probe. */
    public SeriesKey series() {
        return SeriesKey.main(id());
    }

    /** The machine that the server runs on: the probe's if that is local, else as the id names it. */
    public String host() {
        if (instance.getLocal() && !instance.getProbeHost().getName().isEmpty()) {
            return instance.getProbeHost().getName();
        }
        int end = id().contains(":/") ? id().indexOf(":/") : id().lastIndexOf(':');
        return end < 0 ? id() : id().substring(0, end);
    }
}
