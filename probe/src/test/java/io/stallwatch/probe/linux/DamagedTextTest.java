package io.stallwatch.probe.linux;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.stallwatch.vocabulary.CommandKey;
import io.stallwatch.vocabulary.InfoReply;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Seeded fuzzing of the parsers that read what the kernel and the server print. */
class DamagedTextTest {
    private static final List<String> SPLINTERS =
            List.of("", " ", "-", "(", ")", ":", ",", "=", "\n", "0x", "99999999999999999999", "NaN", "\0", "é");

    static Stream<Arguments> parsers() {
        return Stream.of(
                parser(
                        "stat",
                        "7 (redis) (x) S 1 7 7 0 -1 4194560 900 0 3 0 12 8 0 0 20 0 5 0 4000 70000000 2500 18446744073709551615"
                                + " 1 1 0 0 0 0 0 4097 17642 0 0 0 17 1 0 0 0 0 0 0 0 0 0 0 0 0 0\n",
                        TaskStat::parse),
                parser("schedstat", "120000000 4000000 310\n", SchedStat::parse),
                parser(
                        "syscall",
                        "75 0x7 0x0 0x0 0x0 0x0 0x0 0x7ffd3c1e2a10 0x7f3db1a51545\n",
                        text -> BlockedCall.parse(text, "amd64")),
                parser(
                        "INFO",
                        "used_memory:902144\r\nused_cpu_sys:0.5\r\nused_cpu_user:1.5\r\nconnected_slaves:1\r\nslave0:ip=::1,port=1,state=online\r\n"
                                + "cmdstat_get:calls=2,usec=9\r\ndb0:keys=5,expires=1\r\n",
                        text -> {
                            InfoReply info = InfoReply.parse(text);
                            return List.of(info.metrics(), info.commands(), info.replicaAddresses());
                        }),
                parser(
                        "a logged command",
                        "EVAL script 1 key value",
                        text -> CommandKey.of(Stream.of(text.split(" ", -1))
                                .map(word -> word.getBytes(UTF_8))
                                .toList())));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("parsers")
    void noDamageMakesAParserThrow(String name, String sample, Function<String, ?> parser) {
        assertThat(parser.apply(sample)).isNotEqualTo(Optional.empty());
        Random random = new Random(name.hashCode());
        for (int round = 0; round < 5_000; round++) {
            StringBuilder text = new StringBuilder(sample);
            for (int damage = random.nextInt(4); damage >= 0; damage--) {
                int at = random.nextInt(text.length() + 1);
                text.replace(
                        at,
                        at + random.nextInt(random.nextBoolean() ? 3 : 40),
                        SPLINTERS.get(random.nextInt(SPLINTERS.size())));
            }
            assertThatCode(() -> parser.apply(text.toString()))
                    .as("round %d: %s", round, text)
                    .doesNotThrowAnyException();
        }
    }

    private static Arguments parser(String name, String sample, Function<String, ?> parser) {
        return Arguments.of(name, sample, parser);
    }
}
