/** What to do about each cause, fitted to a server's version and settings. */
@NullMarked
package io.stallwatch.doctor.advice;

import org.jspecify.annotations.NullMarked;
