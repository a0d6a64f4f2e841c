/** Runs Stallwatch as real processes, for system tests and benchmarks. */
@NullMarked
package io.stallwatch.rig;

import org.jspecify.annotations.NullMarked;
