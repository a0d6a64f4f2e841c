package io.stallwatch.probe.redis;

import io.stallwatch.vocabulary.UserText;

/** A server's error reply. The connection stays usable. */
public record ErrorReply(String text) {
    private static final int MAX_LENGTH = 200;

    public ErrorReply {
        text = UserText.printable(text.substring(0, Math.min(text.length(), MAX_LENGTH)));
    }

    /** The first word, such as BUSY or NOPERM. */
    public String code() {
        int space = text.indexOf(' ');
        return space < 0 ? text : text.substring(0, space);
    }

    /** Whether the same command may well work in a moment. */
    public boolean isPassing() {
        return code().equals("BUSY") || code().equals("LOADING") || code().equals("MASTERDOWN");
    }
}
