package io.stallwatch.vocabulary;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class UserTextTest {
    @Test
    void bytesThatAreNotPrintableUtf8AreEscaped() {
        byte[] key = {'a', '\n', (byte) 0xff, 0x1b, '\\', (byte) 0xc3, (byte) 0xa9, (byte) 0xe2, (byte) 0x80};

        assertThat(UserText.escape(key)).isEqualTo("a\\x0a\\xff\\x1b\\\\é\\xe2\\x80");
    }

    @Test
    void aDirectionMarkCannotReorderALine() {
        assertThat(UserText.escape("a\u202eb".getBytes(UTF_8))).isEqualTo("a\\xe2\\x80\\xaeb");
    }

    @Test
    void anArgumentIsQuotedOnlyWhereItNeedsToBe() {
        assertThat(UserText.argument("session:*")).isEqualTo("session:*");
        assertThat(UserText.argument("a \"b\"; $(x)")).isEqualTo("\"a \\\"b\\\"; \\x24(x)\"");
    }
}
