/** The benchmarks behind deploy/bench. */
@NullMarked
package io.stallwatch.bench;

import org.jspecify.annotations.NullMarked;
