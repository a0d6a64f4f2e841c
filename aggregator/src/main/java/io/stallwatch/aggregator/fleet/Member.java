package io.stallwatch.aggregator.fleet;

import io.stallwatch.aggregator.store.SeriesKey;
import io.stallwatch.doctor.fleet.ProbeSilent;
import io.stallwatch.v1.Instance;
import java.time.Instant;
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

    /** Its state in one word. What a retired or silent probe last said no longer counts. */
    public String stateAt(Instant now) {
        if (instance.getRetired()) {
            return "retired";
        } else if (ProbeSilent.at(now, instance)) {
            return "silent";
        }
        return switch (instance.getState()) {
            case INSTANCE_STATE_UP -> "up";
            case INSTANCE_STATE_DOWN -> "down";
            case INSTANCE_STATE_LOADING -> "loading";
            case INSTANCE_STATE_REFUSED -> "refused";
            case INSTANCE_STATE_FAILING -> "failing";
            default -> "unknown";
        };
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
