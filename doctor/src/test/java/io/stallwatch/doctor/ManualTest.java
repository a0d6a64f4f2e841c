package io.stallwatch.doctor;

import static org.assertj.core.api.Assertions.assertThat;

import io.stallwatch.doctor.fleet.FleetRules;
import io.stallwatch.doctor.risk.RiskRules;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ManualTest {
    private static final Pattern ROW = Pattern.compile("(?m)^\\| `([a-z-]+)` \\|");

    @Test
    void thePageOfFindingsHasARowForEachRuleAndNoOther() throws IOException {
        String page = Files.readString(Path.of(System.getProperty("stallwatch.root"), "docs/findings.md"));

        assertThat(ROW.matcher(page).results().map(row -> row.group(1)))
                .containsExactlyInAnyOrderElementsOf(Stream.concat(FleetRules.ids().stream(), RiskRules.ids().stream())
                        .toList());
    }
}
