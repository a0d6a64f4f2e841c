package io.stallwatch.doctor.cause;

import io.stallwatch.vocabulary.Amounts;
import io.stallwatch.vocabulary.Cause;
import java.util.Optional;

/** The server was ready, and the PING or its reply was held up on the way. */
final class NetworkRule extends CauseRule {
    NetworkRule() {
        super(Cause.NETWORK, Needs.THREAD);
    }

    @Override
    Optional<Claim> examine(Scene scene) {
        boolean lost = lostPackets(scene);
        boolean servedElsewhere = scene.evidence.getServedElsewhere();
        // Until the counters come, an idle server may as well be paused.
        if (!scene.evidence.hasCounters() && !lost && !servedElsewhere) {
            return Optional.empty();
        }
        // From afar a stopped server looks the same, except that its kernel goes on acknowledging packets.
        boolean guessed = scene.left(Part.OUTSIDE) == 0
                && lost
                && !scene.sawThread()
                && scene.evidence.hasCounters()
                && scene.allCalls().isEmpty();
        long micros = scene.claimAll(guessed ? Part.UNEXPLAINED : Part.OUTSIDE);
        long retransmits = scene.evidence.getHost().getTcpRetransmits();
        return Optional.of(new Claim(micros, "The PING was held up on the network for " + scene.portion(micros) + ".")
                .becauseIf(servedElsewhere, "A probe on the server's own host was served all the while.")
                .becauseIf(!servedElsewhere && !guessed, "The server was idle, or went on serving other clients.")
                .becauseIf(retransmits > 0, "TCP sent " + Amounts.count(retransmits, "segment") + " again.")
                .inferredIf(!servedElsewhere && retransmits == 0)
                .doubtfulIf(guessed));
    }

    static boolean lostPackets(Scene scene) {
        return scene.evidence.getHost().getTcpRetransmits() > 0
                && scene.durationMicros() >= TimeSplitter.SHORTEST_LOSS_MICROS;
    }
}
