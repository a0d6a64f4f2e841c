package io.stallwatch.aggregator.store.block;

import io.stallwatch.v1.Frame;
import io.stallwatch.v1.Histogram;
import java.util.Arrays;

/**
 * Turns frames into rows, the form in which they wait for the rest of their minute. A row is a list of runs of
 * neighbouring columns: the distance from the previous run, the length, and the values. Not thread-safe.
 */
public final class RowWriter {
    private final ByteWriter out = new ByteWriter(1024);
    private int[] columns = new int[256];
    private long[] values = new long[256];
    private int count;

    /**
     * Makes one row.
     *
     * @param columnOfMetric for each of the batch's metrics its column, or a negative number to leave it out
     */
    public byte[] write(Frame frame, int[] columnOfMetric) {
        count = 0;
        if (frame.hasPing()) {
            addHistogram(frame.getPing());
        }
        for (int i = 0; i < frame.getValuesCount(); i++) {
            int column = columnOfMetric[frame.getMetricIndexes(i)];
            if (column >= 0) {
                add(column, frame.getValues(i));
            }
        }
        out.clear();
        int expected = 0;
        for (int start = 0, end; start < count; start = end) {
            end = start + 1;
            while (end < count && columns[end] == columns[end - 1] + 1) {
                end++;
            }
            out.writeSigned((long) columns[start] - expected);
            out.writeUnsigned((long) end - start);
            for (int i = start; i < end; i++) {
                out.writeSigned(values[i]);
            }
            expected = columns[end - 1] + 1;
        }
        return out.toArray();
    }

    private void addHistogram(Histogram ping) {
        add(Columns.PING_MAX, ping.getMaxMicros());
        long bucket = 0;
        for (int i = 0; i < Math.min(ping.getBucketStepsCount(), ping.getCountsCount()); i++) {
            bucket += Integer.toUnsignedLong(ping.getBucketSteps(i));
            int column = (int) Math.min(Columns.FIRST_BUCKET + bucket, Columns.FIRST_METRIC - 1);
            if (columns[count - 1] == column) {
                values[count - 1] += ping.getCounts(i);
            } else {
                add(column, ping.getCounts(i));
            }
        }
    }

    private void add(int column, long value) {
        if (count == columns.length) {
            columns = Arrays.copyOf(columns, 2 * count);
            values = Arrays.copyOf(values, 2 * count);
        }
        columns[count] = column;
        values[count++] = value;
    }
}
