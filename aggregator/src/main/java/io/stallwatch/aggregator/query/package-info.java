/** Answers the calls of QueryService. */
@NullMarked
package io.stallwatch.aggregator.query;

import org.jspecify.annotations.NullMarked;
