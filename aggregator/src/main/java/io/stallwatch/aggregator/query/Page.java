package io.stallwatch.aggregator.query;

import com.google.protobuf.MessageLite;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** One page of a list. It ends early rather than outgrow the 4 MiB that gRPC clients accept by default. */
public final class Page<T extends MessageLite> {
    private static final int MAX_BYTES = 3 << 20;

    private final int size;
    private final List<T> items = new ArrayList<>();
    private long bytes;
    private boolean more;

    public Page(int size) {
        this.size = size;
    }

    /** Returns false, and leaves the item for the next page, if this one is full. */
    public boolean add(T item) {
        more = items.size() >= size || bytes > MAX_BYTES;
        if (!more) {
            items.add(item);
            bytes += item.getSerializedSize() + 2;
        }
        return !more;
    }

    public List<T> items() {
        return items;
    }

    /** A token for what follows the last item, or an empty one if nothing does. */
    public String nextToken(Function<T, String> cursorAfter) {
        return more ? Requests.pageToken(cursorAfter.apply(items.get(items.size() - 1))) : "";
    }
}
