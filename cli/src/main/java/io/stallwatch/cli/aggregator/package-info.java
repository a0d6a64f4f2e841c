/** The aggregator command and its configuration file. */
@NullMarked
package io.stallwatch.cli.aggregator;

import org.jspecify.annotations.NullMarked;
