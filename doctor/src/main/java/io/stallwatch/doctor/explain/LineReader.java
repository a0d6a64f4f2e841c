package io.stallwatch.doctor.explain;

import java.util.Optional;

/** Reads one kind of output. */
interface LineReader {
    /** The line's kind, or empty if the line is not this reader's. */
    Optional<Kind> read(Line line);

    /** A prompt or the end of a file has ended whatever output was being read. */
    default void endOfOutput() {}

    /** All is read; whatever the reader still holds goes into the paste. */
    default void finish() {}
}
