package io.stallwatch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.stream.Stream;

/** What a command printed, and how it ended. */
record Outcome(int status, String out, String err) {
    static Outcome of(Object... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Main.run(
                new PrintWriter(out),
                new PrintWriter(err),
                Stream.of(arguments).map(String::valueOf).toArray(String[]::new));
        return new Outcome(status, out.toString(), err.toString());
    }

    <B extends Message.Builder> B json(B builder) {
        assertThat(status).as(err).isZero();
        try {
            JsonFormat.parser().merge(out, builder);
            return builder;
        } catch (InvalidProtocolBufferException e) {
            throw new AssertionError(out, e);
        }
    }
}
