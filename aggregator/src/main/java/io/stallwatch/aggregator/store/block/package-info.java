/** The stored forms of frames: rows, columnar blocks and rollups. */
@NullMarked
package io.stallwatch.aggregator.store.block;

import org.jspecify.annotations.NullMarked;
