/** Who is let in, and to do what: TLS, tokens, roles and the checks on web pages. */
@NullMarked
package io.stallwatch.aggregator.security;

import org.jspecify.annotations.NullMarked;
