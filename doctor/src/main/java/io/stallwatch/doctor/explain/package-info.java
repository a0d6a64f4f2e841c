/** Runs the doctor on output that someone pasted: readers gather facts line by line, and the rules judge them. */
@NullMarked
package io.stallwatch.doctor.explain;

import org.jspecify.annotations.NullMarked;
