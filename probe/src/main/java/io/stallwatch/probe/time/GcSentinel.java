package io.stallwatch.probe.time;

import java.lang.ref.WeakReference;

/** Tells whether this JVM collected garbage, without the megabytes that its management beans would load. */
public final class GcSentinel {
    private WeakReference<Object> garbage = new WeakReference<>(new Object());

    /** Whether there was a collection since the previous call. */
    public boolean collected() {
        if (!garbage.refersTo(null)) {
            return false;
        }
        garbage = new WeakReference<>(new Object());
        return true;
    }
}
