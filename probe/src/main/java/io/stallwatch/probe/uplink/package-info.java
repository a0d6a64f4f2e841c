/** Gets batches to an aggregator. */
@NullMarked
package io.stallwatch.probe.uplink;

import org.jspecify.annotations.NullMarked;
