/** Reads the services' YAML files, and reports all their mistakes at once. */
@NullMarked
package io.stallwatch.cli.config;

import org.jspecify.annotations.NullMarked;
