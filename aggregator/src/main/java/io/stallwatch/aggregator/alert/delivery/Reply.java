package io.stallwatch.aggregator.alert.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.TimeUnit;

/** Reads the start of a reply's body and hangs up on the rest, so that one without end costs a second and a kilobyte. */
final class Reply implements HttpResponse.BodySubscriber<String> {
    private final ByteBuffer start = ByteBuffer.allocate(1024);
    private final CompletableFuture<Boolean> whole = new CompletableFuture<>();

    @Override
    public CompletionStage<String> getBody() {
        return whole.thenApply(unused -> text());
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // Neither stage can fail.
    public void onSubscribe(Flow.Subscription subscription) {
        whole.completeOnTimeout(false, 1, TimeUnit.SECONDS).thenAccept(complete -> {
            if (!complete) {
                subscription.cancel();
            }
        });
        subscription.request(Long.MAX_VALUE);
    }

    @Override
    public synchronized void onNext(List<ByteBuffer> parts) {
        parts.forEach(part -> start.put(part.slice(part.position(), Math.min(part.remaining(), start.remaining()))));
        if (!start.hasRemaining()) {
            whole.complete(false);
        }
    }

    @Override
    public void onError(Throwable problem) {
        whole.complete(true);
    }

    @Override
    public void onComplete() {
        whole.complete(true);
    }

    private synchronized String text() {
        return new String(start.array(), 0, start.position(), UTF_8);
    }
}
