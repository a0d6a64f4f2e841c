/** Takes batches from probes and makes them durable. */
@NullMarked
package io.stallwatch.aggregator.ingest;

import org.jspecify.annotations.NullMarked;
