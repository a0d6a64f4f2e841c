/** What the probe costs, and whether anything that it measures is lost. */
@NullMarked
package io.stallwatch.bench.probe;

import org.jspecify.annotations.NullMarked;
