/** Shows answers as text for people, and as JSON, CSV and Markdown for programs. */
@NullMarked
package io.stallwatch.cli.output;

import org.jspecify.annotations.NullMarked;
