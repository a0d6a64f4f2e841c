package io.stallwatch.aggregator.query;

import io.stallwatch.doctor.explain.Explainer;
import io.stallwatch.v1.ExplainRequest;
import io.stallwatch.v1.ExplainResponse;
import java.io.IOException;

/** Answers Explain. */
final class Pastes {
    private Pastes() {}

    static ExplainResponse explain(ExplainRequest request) {
        Explainer explainer = new Explainer();
        try {
            explainer.read("", request.getTextBytes().newInput());
            return ExplainResponse.newBuilder().setReport(explainer.report()).build();
        } catch (Explainer.Refusal | IOException e) {
            throw Requests.invalid("text", String.valueOf(e.getMessage()));
        }
    }
}
