/** The init command, which makes a private CA, certificates and tokens. */
@NullMarked
package io.stallwatch.cli.init;

import org.jspecify.annotations.NullMarked;
