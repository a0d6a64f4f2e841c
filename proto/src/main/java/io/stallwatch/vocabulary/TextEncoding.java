package io.stallwatch.vocabulary;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.Arrays;

/** Tells UTF-8 from UTF-16 and UTF-32, with or without a byte-order mark. */
public final class TextEncoding {
    private static final int SAMPLE_BYTES = 512;

    private TextEncoding() {}

    /** Looks at the start of a stream, and leaves it just after the byte-order mark if there is one. */
    public static Charset detect(BufferedInputStream input) throws IOException {
        input.mark(SAMPLE_BYTES);
        byte[] sample = input.readNBytes(SAMPLE_BYTES);
        input.reset();
        Charset[] candidates = {UTF_8, Charset.forName("UTF-32LE"), Charset.forName("UTF-32BE"), UTF_16LE, UTF_16BE};
        for (Charset charset : candidates) {
            if (skipMark(input, sample, "\uFEFF".getBytes(charset))) {
                return charset;
            }
        }
        // Mostly ASCII text in UTF-16 has a zero in every other byte.
        int[] zeros = new int[2];
        for (int i = 0; i < sample.length; i++) {
            zeros[i % 2] += sample[i] == 0 ? 1 : 0;
        }
        if (Math.abs(zeros[0] - zeros[1]) > sample.length / 4) {
            return zeros[0] > zeros[1] ? UTF_16BE : UTF_16LE;
        }
        return UTF_8;
    }

    private static boolean skipMark(InputStream input, byte[] sample, byte[] mark) throws IOException {
        boolean marked = sample.length >= mark.length && Arrays.equals(sample, 0, mark.length, mark, 0, mark.length);
        if (marked) {
            input.skipNBytes(mark.length);
        }
        return marked;
    }
}
