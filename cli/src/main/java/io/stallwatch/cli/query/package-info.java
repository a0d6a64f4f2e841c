/** The commands that ask an aggregator. */
@NullMarked
package io.stallwatch.cli.query;

import org.jspecify.annotations.NullMarked;
