/** Real faults, staged on real servers: at least one for every cause that one machine can bring about. */
@NullMarked
package io.stallwatch.lab.fault;

import org.jspecify.annotations.NullMarked;
