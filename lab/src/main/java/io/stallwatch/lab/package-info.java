/** Throw-away Redis servers on loopback, and the processes around them. */
@NullMarked
package io.stallwatch.lab;

import org.jspecify.annotations.NullMarked;
