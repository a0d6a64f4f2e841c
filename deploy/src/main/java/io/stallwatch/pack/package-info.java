/** Lays out what goes into the tarball and the Debian packages. */
@NullMarked
package io.stallwatch.pack;

import org.jspecify.annotations.NullMarked;
