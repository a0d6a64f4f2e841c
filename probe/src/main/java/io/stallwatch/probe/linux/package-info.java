/** Reads what Linux tells of processes and the host. */
@NullMarked
package io.stallwatch.probe.linux;

import org.jspecify.annotations.NullMarked;
