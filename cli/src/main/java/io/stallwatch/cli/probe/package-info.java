/** The probe as a service: its flags and its configuration file. */
@NullMarked
package io.stallwatch.cli.probe;

import org.jspecify.annotations.NullMarked;
