package io.stallwatch.doctor.facts;

import java.time.Instant;
import java.util.List;

/**
 * All that the doctor examines.
 *
 * @param start the start of the range, inclusive
 * @param end its end, exclusive, and never in the future: the doctor takes it for now
 * @param instances those that the filter selects
 * @param history finer detail, which the doctor asks for only about a bounded number of suspects
 */
public record FleetFacts(Instant start, Instant end, List<InstanceFacts> instances, History history) {}
