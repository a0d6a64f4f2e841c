/** Connections to Redis: addresses, credentials, TLS and bounded replies. */
@NullMarked
package io.stallwatch.probe.redis;

import org.jspecify.annotations.NullMarked;
