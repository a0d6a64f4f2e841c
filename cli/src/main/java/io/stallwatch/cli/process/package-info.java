/** How a command lives and ends: exit statuses, log lines and signals. */
@NullMarked
package io.stallwatch.cli.process;

import org.jspecify.annotations.NullMarked;
