/** The probe's clock, and its threads. */
@NullMarked
package io.stallwatch.probe.time;

import org.jspecify.annotations.NullMarked;
