/** Watches one server: joins its PINGs and its counters into frames and evidence. */
@NullMarked
package io.stallwatch.probe.watch;

import org.jspecify.annotations.NullMarked;
