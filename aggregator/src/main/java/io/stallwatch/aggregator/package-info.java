/** Puts the aggregator together from its parts. */
@NullMarked
package io.stallwatch.aggregator;

import org.jspecify.annotations.NullMarked;
