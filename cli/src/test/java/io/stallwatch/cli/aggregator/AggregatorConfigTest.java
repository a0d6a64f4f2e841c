package io.stallwatch.cli.aggregator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stallwatch.aggregator.alert.delivery.Receiver;
import io.stallwatch.aggregator.alert.rule.Rule;
import io.stallwatch.aggregator.store.Retention;
import io.stallwatch.cli.config.ConfigFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AggregatorConfigTest {
    @TempDir
    private Path directory;

    @Test
    void theManualsExamplesMeanWhatTheySay() throws IOException {
        AggregatorConfig config = read(example("alerts.md", "alerts:") + example("operations.md", "retention:"));

        assertThat(config.retention).isEqualTo(Retention.DEFAULT);
        assertThat(config.alerts.receivers())
                .extracting(Receiver::name)
                .containsExactly("chat", "pager", "alertmanager");
        assertThat(config.alerts.routes()).hasSize(2);
        assertThat(config.alerts.rules()).extracting(Rule::name).doesNotContain("CriticalFinding");
        assertThat(config.alerts.rules())
                .extracting(Rule::on)
                .contains(new Rule.Threshold("ping_p99_micros", true, 5_000, Duration.ofMinutes(1)));
        assertThat(config.alerts.rules())
                .filteredOn(rule -> rule.on() == Rule.Outage.INSTANCE_DOWN)
                .extracting(Rule::lasting)
                .containsExactly(Duration.ofSeconds(30));
    }

    @Test
    void everyMistakeIsListedWithItsLineAndNoSecretIsRepeated() {
        String text = """
                retention: {seconds: 9d, minutes: 2d}
                alerts:
                  receivers:
                    - {name: a, url: 'ftp://host/s3cr3t'}
                    - {name: b, url: 'http://host', secret: 'whsec_s3cr3t!'}
                    - {name: a, type: pagerduty, routing_key: s3cr3t}
                  routes:
                    - {receivers: nobody, cause: frok}
                  rules:
                    - {name: Empty}
                    - {name: Both, metric: {name: keys, above: 1, below: 2}}
                """;

        assertThatThrownBy(() -> read(text))
                .hasMessageContainingAll(
                        "line 1: minutes: must be kept at least as long as seconds",
                        "line 4: url: expected a URL",
                        "line 5: secret: the secret must be whsec_",
                        "line 6: name: another receiver",
                        "line 6: routing_key: ",
                        "line 8: receivers: there is no receiver \"nobody\"",
                        "line 8: cause: there is no cause \"frok\"",
                        "line 10: name: a rule needs exactly one of",
                        "line 11: below: ")
                .hasMessageNotContaining("s3cr3t");
    }

    private AggregatorConfig read(String text) throws IOException {
        return ConfigFile.read(Files.writeString(directory.resolve("a.yaml"), text), AggregatorConfig::from);
    }

    private static String example(String page, String firstLine) throws IOException {
        String text = Files.readString(Path.of(System.getProperty("stallwatch.root"), "docs", page));
        int start = text.indexOf("```yaml\n" + firstLine) + "```yaml\n".length();
        return text.substring(start, text.indexOf("```", start));
    }
}
