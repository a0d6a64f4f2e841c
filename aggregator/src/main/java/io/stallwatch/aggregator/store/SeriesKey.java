package io.stallwatch.aggregator.store;

/**
 * Names the frames of one instance as one probe sees it.
 *
 * @param instance the probe's name for the instance
 * @param vantage the probe's host, or empty for the main probe among those that use this name
 */
public record SeriesKey(String instance, String vantage) {
    public static SeriesKey main(String instance) {
        return new SeriesKey(instance, "");
    }
}
