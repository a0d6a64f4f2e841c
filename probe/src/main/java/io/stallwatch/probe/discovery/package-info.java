/** Finds servers: the host's own processes, and the members of a Cluster or Sentinel group. */
@NullMarked
package io.stallwatch.probe.discovery;

import org.jspecify.annotations.NullMarked;
