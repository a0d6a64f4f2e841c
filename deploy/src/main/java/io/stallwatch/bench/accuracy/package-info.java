/** Stages every fault on a real server and scores the verdicts. */
@NullMarked
package io.stallwatch.bench.accuracy;

import org.jspecify.annotations.NullMarked;
