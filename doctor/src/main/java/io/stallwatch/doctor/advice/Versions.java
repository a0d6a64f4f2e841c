package io.stallwatch.doctor.advice;

import io.stallwatch.v1.Instance;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Tells what a server's version can do. Valkey's numbers carry on from Redis 7.2, so one scale serves both. */
public final class Versions {
    private static final Pattern NUMBERS = Pattern.compile("(\\d{1,4})\\.(\\d{1,4})");

    private Versions() {}

    /** An unknown version counts as a recent one. */
    public static boolean atLeast(Instance instance, int major, int minor) {
        Matcher version = NUMBERS.matcher(instance.getVersion());
        if (!version.lookingAt()) {
            return true;
        }
        int order = Integer.compare(Integer.parseInt(version.group(1)), major);
        return order > 0 || (order == 0 && Integer.parseInt(version.group(2)) >= minor);
    }
}
