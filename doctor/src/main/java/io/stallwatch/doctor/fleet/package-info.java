/** Findings from stalls, and from what only several instances or a timeline show. */
@NullMarked
package io.stallwatch.doctor.fleet;

import org.jspecify.annotations.NullMarked;
