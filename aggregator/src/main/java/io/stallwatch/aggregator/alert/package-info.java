/** Decides which alerts fire and resolve, and who is told when. */
@NullMarked
package io.stallwatch.aggregator.alert;

import org.jspecify.annotations.NullMarked;
