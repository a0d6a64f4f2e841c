/** Sums up slow logs and latency events, and tells a real change from noise. */
@NullMarked
package io.stallwatch.doctor.summary;

import org.jspecify.annotations.NullMarked;
