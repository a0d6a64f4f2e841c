package io.stallwatch.aggregator.store.rocks;

import io.stallwatch.aggregator.store.Messages;
import io.stallwatch.aggregator.store.SeriesKey;
import io.stallwatch.aggregator.store.block.Columns;
import io.stallwatch.storage.v1.StoredSeries;
import io.stallwatch.v1.Frame;
import io.stallwatch.v1.MetricDescriptor;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** Numbers metrics and series, so that keys and blocks hold no names. One thread at a time adds; any may read. */
final class Catalog {
    static final int MAX_METRICS = 10_000;
    static final int MAX_METRICS_PER_SERIES = 2_000;
    static final int MAX_SERIES = 500_000;

    private static final String METRICS = "store/metrics";
    private static final String SERIES = "store/series";

    private final List<MetricDescriptor> metrics = new CopyOnWriteArrayList<>();
    private final Map<String, Integer> columns = new ConcurrentHashMap<>();
    private final Map<SeriesKey, Series> series = new ConcurrentHashMap<>();
    private final Set<Series> unsavedSeries = new HashSet<>();
    private int savedMetrics;

    Catalog(Values values) {
        Map<Integer, MetricDescriptor> stored = new TreeMap<>();
        values.list(METRICS, "", (column, bytes) -> {
            stored.put(Integer.valueOf(column), Messages.parse(MetricDescriptor.parser(), bytes));
            return true;
        });
        metrics.addAll(stored.values());
        stored.forEach((column, metric) -> columns.put(metric.getName(), column));
        savedMetrics = metrics.size();
        values.list(SERIES, "", (number, bytes) -> {
            StoredSeries entry = Messages.parse(StoredSeries.parser(), bytes);
            SeriesKey key = new SeriesKey(entry.getInstance(), entry.getVantage());
            BitSet seen = new BitSet();
            entry.getColumnsList().forEach(seen::set);
            series.put(key, new Series(key, Integer.parseInt(number), seen));
            return true;
        });
    }

    List<MetricDescriptor> metrics() {
        return List.copyOf(metrics);
    }

    MetricDescriptor metric(int column) {
        return metrics.get(column - Columns.FIRST_METRIC);
    }

    Optional<Integer> column(String metric) {
        return Optional.ofNullable(columns.get(metric));
    }

    Optional<Series> find(SeriesKey key) {
        return Optional.ofNullable(series.get(key));
    }

    Collection<Series> allSeries() {
        return series.values();
    }

    Map<Integer, Series> seriesByNumber() {
        Map<Integer, Series> byNumber = new HashMap<>();
        series.values().forEach(one -> byNumber.put(one.number, one));
        return byNumber;
    }

    Optional<Series> findOrAdd(SeriesKey key, Consumer<String> refusals) {
        Series found = series.get(key);
        if (found == null) {
            if (series.size() >= MAX_SERIES) {
                refusals.accept("the store holds its limit of " + MAX_SERIES + " series");
                return Optional.empty();
            }
            found = new Series(key, series.size(), new BitSet());
            series.put(key, found);
            unsavedSeries.add(found);
        }
        return Optional.of(found);
    }

    /** The column of each metric, or -1 for one that has none yet. */
    int[] columnsOf(List<MetricDescriptor> described) {
        int[] found = new int[described.size()];
        for (int i = 0; i < found.length; i++) {
            found[i] = columns.getOrDefault(described.get(i).getName(), -1);
        }
        return found;
    }

    /** Notes the frame's new metrics. Returns {@code known} or a copy, with -1 for the metrics that are past a limit. */
    int[] admit(Series target, Frame frame, List<MetricDescriptor> described, int[] known, Consumer<String> refusals) {
        BitSet seen = target.columns;
        int first = 0;
        for (; first < frame.getMetricIndexesCount(); first++) {
            int column = known[frame.getMetricIndexes(first)];
            if (column < 0 || !seen.get(column)) {
                break;
            }
        }
        if (first == frame.getMetricIndexesCount()) {
            return known;
        }
        int[] admitted = known.clone();
        BitSet grown = (BitSet) seen.clone();
        for (int index : frame.getMetricIndexesList().subList(first, frame.getMetricIndexesCount())) {
            MetricDescriptor metric = described.get(index);
            int column = columns.getOrDefault(metric.getName(), -1);
            if ((column < 0 || !grown.get(column)) && grown.cardinality() >= MAX_METRICS_PER_SERIES) {
                refusals.accept(target.key.instance() + " has its limit of " + MAX_METRICS_PER_SERIES + " metrics");
                column = -1;
            } else if (column < 0 && metrics.size() >= MAX_METRICS) {
                refusals.accept("the store holds its limit of " + MAX_METRICS + " metric names");
            } else {
                column = column < 0 ? add(metric) : column;
                grown.set(column);
            }
            admitted[index] = column;
        }
        if (!grown.equals(seen)) {
            target.columns = grown;
            unsavedSeries.add(target);
        }
        return admitted;
    }

    /** Adds what is new to a write. It stays new until {@link #saved}, in case the write fails. */
    void save(Database.Changes changes) {
        for (int i = savedMetrics; i < metrics.size(); i++) {
            byte[] key = Values.key(METRICS, Integer.toString(Columns.FIRST_METRIC + i));
            changes.put(Table.DEFAULT, key, metrics.get(i).toByteArray());
        }
        for (Series one : unsavedSeries) {
            StoredSeries.Builder entry =
                    StoredSeries.newBuilder().setInstance(one.key.instance()).setVantage(one.key.vantage());
            one.columns.stream().forEach(entry::addColumns);
            byte[] key = Values.key(SERIES, Integer.toString(one.number));
            changes.put(Table.DEFAULT, key, entry.build().toByteArray());
        }
    }

    void saved() {
        savedMetrics = metrics.size();
        unsavedSeries.clear();
    }

    private int add(MetricDescriptor metric) {
        int column = Columns.FIRST_METRIC + metrics.size();
        metrics.add(metric);
        columns.put(metric.getName(), column);
        return column;
    }
}
