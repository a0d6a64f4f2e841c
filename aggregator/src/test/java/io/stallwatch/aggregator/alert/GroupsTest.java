package io.stallwatch.aggregator.alert;

import static org.assertj.core.api.Assertions.assertThat;

import io.stallwatch.storage.v1.StoredAlert;
import io.stallwatch.v1.Alert;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GroupsTest {
    @ParameterizedTest
    @ValueSource(strings = {"012", "021", "102", "120", "201", "210"})
    void victimsOfOneCauseShareAGroupInWhicheverOrderTheyArrive(String order) {
        List<Tracked> alerts = List.of(alert("a", "swap"), alert("a", "unknown"), alert("b", "swap"));
        Groups groups = new Groups();

        order.chars().mapToObj(digit -> alerts.get(digit - '0')).forEach(tracked -> {
            tracked.state.setGroupId(groups.groupFor(tracked).orElseGet(Ids::next));
            groups.add(tracked);
        });

        assertThat(groups.members(alerts.get(0).state.getGroupId())).hasSameElementsAs(alerts);
    }

    private static Tracked alert(String host, String cause) {
        return new Tracked(StoredAlert.newBuilder()
                .setAlert(Alert.newBuilder().setCause(cause).putLabels("host", host)));
    }
}
