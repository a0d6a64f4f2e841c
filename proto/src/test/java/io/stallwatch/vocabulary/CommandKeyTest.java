package io.stallwatch.vocabulary;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandKeyTest {
    @ParameterizedTest
    @CsvSource({
        "SET token:1 SECRET, SET token:1",
        "keys session:*, KEYS session:*",
        "AUTH SECRET, AUTH",
        "HELLO 3 AUTH user SECRET, HELLO",
        "CONFIG SET requirepass SECRET, CONFIG SET",
        "MIGRATE host 6379 key 0 10 AUTH SECRET, MIGRATE",
        "ECHO SECRET, ECHO",
        "EVAL SECRET 0 SECRET, EVAL",
        "EVALSHA abc 1 job:1 SECRET, EVALSHA job:1",
        "SCAN 0 COUNT 9 MATCH a*, SCAN a*",
        "MEMORY USAGE big, MEMORY USAGE big",
        "NEW.COMMAND SECRET, NEW.COMMAND",
        "GET, GET"
    })
    void onlyTheNameAndKeyAreKept(String logged, String kept) {
        var words = Stream.of(logged.split(" ")).map(word -> word.getBytes(UTF_8));

        assertThat(CommandKey.of(words.toList())).hasToString(kept);
    }
}
