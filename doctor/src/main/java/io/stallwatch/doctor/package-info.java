/** The doctor's entry point: facts in, findings out. No I/O and no clock. */
@NullMarked
package io.stallwatch.doctor;

import org.jspecify.annotations.NullMarked;
