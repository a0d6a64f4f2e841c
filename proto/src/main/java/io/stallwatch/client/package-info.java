/** Connects a Java program to an aggregator. */
@NullMarked
package io.stallwatch.client;

import org.jspecify.annotations.NullMarked;
