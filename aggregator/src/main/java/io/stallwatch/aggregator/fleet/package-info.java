/** Which instances there are, and which probes watch each. */
@NullMarked
package io.stallwatch.aggregator.fleet;

import org.jspecify.annotations.NullMarked;
