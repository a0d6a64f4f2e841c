package io.stallwatch.cli.query;

import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import io.stallwatch.cli.output.Terminal;
import java.util.function.Function;

/** Follows the pages of any list call: they all name their paging fields alike, and list in field 1. */
public final class Pages {
    private Pages() {}

    /** One response with up to {@code limit} items. It has a next_page_token if there are more. */
    @SuppressWarnings("unchecked") // A message's builder builds that same type.
    public static <Q extends Message, R extends Message> R read(Q request, int limit, Function<Q, R> call) {
        Message.Builder all = null;
        String token = "";
        int count = 0;
        do {
            Message next = request.toBuilder()
                    .setField(field(request, "page_size"), limit - count)
                    .setField(field(request, "page_token"), token)
                    .build();
            R page = call.apply((Q) next);
            token = (String) page.getField(field(page, "next_page_token"));
            count += page.getRepeatedFieldCount(page.getDescriptorForType().findFieldByNumber(1));
            all = all == null ? page.toBuilder() : all.mergeFrom(page);
            all.setField(field(page, "next_page_token"), token);
        } while (!token.isEmpty() && count < limit);
        return (R) all.build();
    }

    /** Tells a reader of text that the list was cut short. */
    public static void noteMore(Terminal terminal, String nextPageToken) {
        if (!nextPageToken.isEmpty()) {
            terminal.line("There are more; raise --limit to see them.");
        }
    }

    private static FieldDescriptor field(Message message, String name) {
        return message.getDescriptorForType().findFieldByName(name);
    }
}
