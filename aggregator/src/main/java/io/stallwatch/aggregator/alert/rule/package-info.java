/** The rules that raise alerts. */
@NullMarked
package io.stallwatch.aggregator.alert.rule;

import org.jspecify.annotations.NullMarked;
