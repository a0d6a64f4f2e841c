package io.stallwatch.cli.process;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.logging.Level;
import java.util.logging.Logger;

/**
 * Turns SIGTERM and SIGINT into a request to stop, so that a command closes what it opened and ends with status 0. A
 * second such signal ends the process at once. Open it before the things that need closing.
 */
public final class Signals implements AutoCloseable {
    private static final Logger LOG = Logger.getLogger(Signals.class.getName());
    private static final int INTERRUPTED_STATUS = 130;

    private final CountDownLatch stop = new CountDownLatch(1);
    private final Map<String, Object> replacedHandlers = new HashMap<>();

    private Signals() {}

    public static Signals watch() {
        Signals signals = new Signals();
        signals.handle("TERM", signals::onStopSignal);
        signals.handle("INT", signals::onStopSignal);
        return signals;
    }

    /** Runs {@code reload} on each SIGHUP, one at a time. If it throws, that is logged and the service goes on. */
    public void onReload(Runnable reload) {
        handle("HUP", () -> reloadSafely(reload));
    }

    /** Takes SIGHUP, which a closed terminal sends, as a request to stop too. */
    public void stopOnHangUp() {
        handle("HUP", stop::countDown);
    }

    /** Ends the wait from inside the program. */
    public void requestStop() {
        stop.countDown();
    }

    public boolean stopRequested() {
        return stop.getCount() == 0;
    }

    public void awaitStop() throws InterruptedException {
        stop.await();
    }

    /** Whether a stop was requested before {@code limit} passed. */
    public boolean awaitStop(Duration limit) throws InterruptedException {
        return stop.await(limit.toNanos(), TimeUnit.NANOSECONDS);
    }

    @Override
    public void close() {
        replacedHandlers.forEach(Signals::install);
    }

    private void onStopSignal() {
        if (stopRequested()) {
            System.exit(INTERRUPTED_STATUS);
        }
        requestStop();
    }

    private synchronized void reloadSafely(Runnable reload) {
        try {
            reload.run();
        } catch (CommandFailure failure) {
            failure.lines().forEach(LOG::severe);
            LOG.severe("The reload failed; the previous configuration stays in force");
        } catch (RuntimeException e) {
            LOG.log(Level.SEVERE, "The reload failed; the previous configuration stays in force", e);
        }
    }

    // sun.misc.Signal is the only way to see SIGHUP. It is supported, but naming it earns a compiler
    // warning that cannot be suppressed, hence the reflection.
    private void handle(String signal, Runnable action) {
        Object handler = Proxy.newProxyInstance(
                Signals.class.getClassLoader(), new Class<?>[] {type("SignalHandler")}, (proxy, method, arguments) -> {
                    if (method.getDeclaringClass() == Object.class) {
                        return method.invoke(action, arguments);
                    }
                    action.run();
                    return null;
                });
        replacedHandlers.putIfAbsent(signal, install(signal, handler));
    }

    private static Object install(String name, Object handler) {
        try {
            Object signal = type("Signal").getConstructor(String.class).newInstance(name);
            return type("Signal")
                    .getMethod("handle", type("Signal"), type("SignalHandler"))
                    .invoke(null, signal, handler);
        } catch (InvocationTargetException e) {
            LOG.log(Level.FINE, "This system does not let us handle SIG" + name, e);
            return handler;
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("sun.misc.Signal has changed", e);
        }
    }

    private static Class<?> type(String name) {
        try {
            return Class.forName("sun.misc." + name);
        } catch (ClassNotFoundException e) {
            throw new LinkageError("this Java runtime lacks the module jdk.unsupported", e);
        }
    }
}
