/** The alerts and silence commands. */
@NullMarked
package io.stallwatch.cli.alert;

import org.jspecify.annotations.NullMarked;
