package io.stallwatch.doctor.facts;

import io.stallwatch.vocabulary.Metric;
import java.time.Instant;
import java.util.List;

/** Detail about one instance within the range under examination. All lists are oldest first. */
public interface History {
    /** For facts that have no timeline. */
    History NONE = new History() {
        @Override
        public List<Slice> slices(String instance) {
            return List.of();
        }

        @Override
        public List<Instant> activeSeconds(String instance, Metric metric) {
            return List.of();
        }

        @Override
        public List<Change> changes(String instance) {
            return List.of();
        }
    };

    /** One step of a timeline. */
    record Slice(Instant start, Readings readings) {}

    /** The range in about 30 to 120 equal steps of a second or more, less those with no data. Asked of 50 at most. */
    List<Slice> slices(String instance);

    /** The seconds in which a metric was above zero, as far as seconds are kept. Asked of 100 instances at most. */
    List<Instant> activeSeconds(String instance, Metric metric);

    /** See {@link Change#between}. Asked of 50 instances at most. */
    List<Change> changes(String instance);
}
