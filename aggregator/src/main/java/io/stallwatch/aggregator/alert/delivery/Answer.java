package io.stallwatch.aggregator.alert.delivery;

import io.stallwatch.v1.DeliveryState;
import java.time.Duration;

/**
 * The outcome of one attempt.
 *
 * @param state pending if another attempt may succeed
 * @param text for people, with no URL or secret in it
 * @param retryAfter how long the receiver asked to be left alone; zero if it did not
 */
record Answer(DeliveryState state, String text, Duration retryAfter) {
    static Answer transientFailure(String text) {
        return new Answer(DeliveryState.DELIVERY_STATE_PENDING, text, Duration.ZERO);
    }

    static Answer permanentFailure(String text) {
        return new Answer(DeliveryState.DELIVERY_STATE_FAILED, text, Duration.ZERO);
    }
}
