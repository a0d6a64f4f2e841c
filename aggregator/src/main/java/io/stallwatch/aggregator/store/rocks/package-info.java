/** The embedded store, on RocksDB. */
@NullMarked
package io.stallwatch.aggregator.store.rocks;

import org.jspecify.annotations.NullMarked;
