/** What the aggregator keeps, whichever database keeps it. */
@NullMarked
package io.stallwatch.aggregator.store;

import org.jspecify.annotations.NullMarked;
