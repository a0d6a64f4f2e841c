/** The backup command. */
@NullMarked
package io.stallwatch.cli.backup;

import org.jspecify.annotations.NullMarked;
