/** Keeps batches in the data directory until an aggregator has acknowledged them. */
@NullMarked
package io.stallwatch.probe.spool;

import org.jspecify.annotations.NullMarked;
