package io.stallwatch.doctor.cause;

import io.stallwatch.v1.Confidence;
import io.stallwatch.v1.Culprit;
import java.util.ArrayList;
import java.util.List;

/** A rule's account of part of a stall. It is made with high confidence unless the rule says otherwise. */
final class Claim {
    final String summary;
    final List<String> evidence = new ArrayList<>();
    final List<String> advice = new ArrayList<>();
    long micros;
    Confidence confidence = Confidence.CONFIDENCE_HIGH;
    Culprit culprit = Culprit.getDefaultInstance();

    /** The advice given here is all there is; the cause's general remedies do not apply. */
    boolean adviceIsComplete;

    Claim(long micros, String summary) {
        this.micros = micros;
        this.summary = summary;
    }

    Claim because(String sentence) {
        evidence.add(sentence);
        return this;
    }

    Claim becauseIf(boolean applies, String sentence) {
        return applies ? because(sentence) : this;
    }

    /** Comes before the cause's general remedies. */
    Claim advise(String sentence) {
        advice.add(sentence);
        return this;
    }

    Claim adviseIf(boolean applies, String sentence) {
        return applies ? advise(sentence) : this;
    }

    Claim adviseOnly(List<String> sentences) {
        advice.addAll(sentences);
        adviceIsComplete = true;
        return this;
    }

    /** Widens it beyond the time that its summary tells of. */
    Claim covering(long allMicros) {
        micros = allMicros;
        return this;
    }

    Claim by(Culprit who) {
        culprit = who;
        return this;
    }

    Claim inferredIf(boolean applies) {
        return atMostIf(applies, Confidence.CONFIDENCE_MEDIUM);
    }

    Claim doubtfulIf(boolean applies) {
        return atMostIf(applies, Confidence.CONFIDENCE_LOW);
    }

    private Claim atMostIf(boolean applies, Confidence limit) {
        confidence = applies && limit.getNumber() < confidence.getNumber() ? limit : confidence;
        return this;
    }
}
