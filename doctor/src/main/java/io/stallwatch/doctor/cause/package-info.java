/** Names the cause of one stall: first where the main thread's time went, then what the counters say filled it. */
@NullMarked
package io.stallwatch.doctor.cause;

import org.jspecify.annotations.NullMarked;
