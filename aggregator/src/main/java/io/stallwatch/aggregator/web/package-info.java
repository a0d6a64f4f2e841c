/** The one port: gRPC, health, reflection and HTTP. */
@NullMarked
package io.stallwatch.aggregator.web;

import org.jspecify.annotations.NullMarked;
