/** Gets notifications to their receivers, at least once. */
@NullMarked
package io.stallwatch.aggregator.alert.delivery;

import org.jspecify.annotations.NullMarked;
