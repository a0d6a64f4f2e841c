package io.stallwatch.doctor.risk;

import io.stallwatch.vocabulary.Cause;
import io.stallwatch.vocabulary.Setting;
import java.util.List;
import java.util.stream.Collectors;

/** The three kinds of lazy freeing that cost nothing worth mentioning. That for eviction does, and is left alone. */
final class LazyfreeOff extends RiskRule {
    private static final List<Setting> SETTINGS =
            List.of(Setting.LAZYFREE_LAZY_EXPIRE, Setting.LAZYFREE_LAZY_SERVER_DEL, Setting.REPLICA_LAZY_FLUSH);

    LazyfreeOff() {
        super("lazyfree-off", Cause.BIG_KEY_FREE);
    }

    @Override
    Assessment assess(Server server) {
        List<Setting> off =
                SETTINGS.stream().filter(setting -> server.is(setting, "no")).toList();
        if (off.isEmpty()) {
            boolean known = Setting.LAZYFREE_LAZY_EXPIRE.of(server.instance).isPresent();
            return known ? Assessment.CLEAR : Assessment.cannotTell(Gap.SETTINGS);
        }
        return Assessment.hygiene(
                server.residentBytes().orElse(0L),
                note -> note.summary(
                                "Lazy freeing is off, so a big key that the server itself removes is freed on the main thread.")
                        .advice(off.stream()
                                        .map(setting -> "CONFIG SET " + setting.id() + " yes")
                                        .collect(Collectors.joining("; "))
                                + ". Memory then comes back a little later. It helps only with collections of over 64"
                                + " elements."));
    }
}
