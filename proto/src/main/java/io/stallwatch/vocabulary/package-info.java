/** The names and encodings that probe, doctor and aggregator agree on, beside the generated messages. */
@NullMarked
package io.stallwatch.vocabulary;

import org.jspecify.annotations.NullMarked;
