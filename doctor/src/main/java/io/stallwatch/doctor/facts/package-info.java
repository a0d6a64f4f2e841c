/** What the doctor is told about a fleet, whether it comes from a store, a probe or a paste. */
@NullMarked
package io.stallwatch.doctor.facts;

import org.jspecify.annotations.NullMarked;
