/** Pings a server, and records its main thread while a PING is overdue. */
@NullMarked
package io.stallwatch.probe.ping;

import org.jspecify.annotations.NullMarked;
