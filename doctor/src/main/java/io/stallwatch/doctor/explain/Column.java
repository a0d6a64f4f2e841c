package io.stallwatch.doctor.explain;

import java.util.DoubleSummaryStatistics;

/** One column of vmstat or iostat. Their first report covers all the time since boot, and counts only if it is alone. */
final class Column {
    private final DoubleSummaryStatistics later = new DoubleSummaryStatistics();
    private double first = -1;
    private Line highest = new Line("", 0, "");

    void add(double value, Line line) {
        if (first < 0 || later.getCount() == 0 || value > later.getMax()) {
            highest = line.bare();
        }
        if (first < 0) {
            first = value;
        } else {
            later.accept(value);
        }
    }

    double mean() {
        return later.getCount() == 0 ? Math.max(0, first) : later.getAverage();
    }

    double max() {
        return later.getCount() == 0 ? Math.max(0, first) : later.getMax();
    }

    long count() {
        return Math.max(1, later.getCount());
    }

    /** The line with the largest value. */
    Line highest() {
        return highest;
    }
}
