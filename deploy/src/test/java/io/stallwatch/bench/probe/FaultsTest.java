package io.stallwatch.bench.probe;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class FaultsTest {
    /** Six rounds deal each kind of fault once. This seed ends on the half-open connection. */
    @Test
    void allThatWasMeasuredIsStoredOnceWhateverIsKilledOrCut() {
        assertThat(new CommandLine(new Faults()).execute("--rounds", "6", "--seed", "64"))
                .isZero();
    }
}
