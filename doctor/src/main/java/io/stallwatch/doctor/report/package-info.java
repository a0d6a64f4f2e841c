/** Puts findings into words, and into order. */
@NullMarked
package io.stallwatch.doctor.report;

import org.jspecify.annotations.NullMarked;
