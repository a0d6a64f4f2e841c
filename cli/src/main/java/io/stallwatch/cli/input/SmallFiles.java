package io.stallwatch.cli.input;

import io.stallwatch.cli.process.CommandFailure;
import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.TextEncoding;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads files that people write in an editor, in whichever Unicode encoding and line ending it saved them. */
public final class SmallFiles {
    private static final int SECRET_LIMIT_BYTES = 64 << 10;

    private SmallFiles() {}

    /** The whole text, with \n for line ends. */
    public static String text(Path file, int limitBytes) {
        try (InputStream source = Files.newInputStream(file)) {
            byte[] bytes = source.readNBytes(limitBytes + 1);
            if (bytes.length > limitBytes) {
                throw CommandFailure.badInput(
                        file + " is over the limit of " + Amounts.bytes(limitBytes) + "; is it the right file?");
            }
            BufferedInputStream input = new BufferedInputStream(new ByteArrayInputStream(bytes));
            Charset charset = TextEncoding.detect(input);
            String text = charset.newDecoder()
                    .decode(ByteBuffer.wrap(input.readAllBytes()))
                    .toString();
            return text.replace("\r\n", "\n").replace('\r', '\n');
        } catch (CharacterCodingException e) {
            throw CommandFailure.badInput(file + " is not UTF-8 or UTF-16 text; save it as UTF-8", e);
        } catch (IOException e) {
            throw CommandFailure.cannot("read " + file, e);
        }
    }

    /** A password or token, less the final line breaks that editors and echo add. */
    public static String secret(Path file) {
        String secret = text(file, SECRET_LIMIT_BYTES).replaceFirst("\n++$", "");
        if (secret.isEmpty()) {
            throw CommandFailure.badInput(file + " is empty; it should hold the secret");
        }
        return secret;
    }
}
