/** The demo: real servers, real stalls, and Stallwatch's own processes. */
@NullMarked
package io.stallwatch.cli.demo;

import org.jspecify.annotations.NullMarked;
