/** Risks that have not bitten yet: one small rule each, judged instance by instance. */
@NullMarked
package io.stallwatch.doctor.risk;

import org.jspecify.annotations.NullMarked;
