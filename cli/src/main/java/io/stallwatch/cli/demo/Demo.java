package io.stallwatch.cli.demo;

import io.stallwatch.cli.output.ReportView;
import io.stallwatch.cli.output.StallView;
import io.stallwatch.cli.output.Table;
import io.stallwatch.cli.output.Terminal;
import io.stallwatch.cli.output.Terminal.Span;
import io.stallwatch.cli.output.Terminal.Style;
import io.stallwatch.lab.RedisServer;
import io.stallwatch.lab.Waiting;
import io.stallwatch.lab.fault.Fault;
import io.stallwatch.lab.fault.Stage;
import io.stallwatch.v1.Finding;
import io.stallwatch.v1.Stall;
import io.stallwatch.vocabulary.Amounts;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;

/** Stalls real servers, one way after another, and shows what Stallwatch makes of each. It is told nothing. */
final class Demo {
    private static final List<String> FAULTS =
            List.of("keys", "lua-loop", "del-big", "bgsave", "evict-for-write", "pipelines", "sigstop", "pause");

    /** The others use up what was prepared for them. */
    private static final Set<String> REPEATABLE = Set.of("keys", "lua-loop", "bgsave", "pipelines", "sigstop", "pause");

    private static final long ALERT_MICROS = 100_000;
    private static final Duration ALERT_PATIENCE = Duration.ofSeconds(8);
    private static final int FINDINGS_SHOWN = 3;

    private final Terminal terminal;
    private final Stage stage = new Stage(false, List.of());
    private final List<Act> acts = new ArrayList<>();

    private record Act(Fault fault, Fault.Staged staged) {}

    Demo(Terminal terminal) {
        this.terminal = terminal;
    }

    void run(String address, boolean stay) throws IOException {
        terminal.line("Starting and filling " + FAULTS.size() + " throw-away Redis servers on loopback...");
        for (String name : FAULTS) {
            Fault fault = Fault.named(name);
            acts.add(new Act(fault, fault.script().prepare(stage)));
            RedisServer server = acts.get(acts.size() - 1).staged().server();
            terminal.line(new Span(
                    "  port " + server.port() + " holds " + Amounts.bytes(Long.parseLong(server.info("used_memory"))),
                    Style.FAINT));
        }
        terminal.line("Starting an aggregator on " + address + ", a probe, and a receiver for webhooks...");
        try (WebhookInbox inbox = new WebhookInbox()) {
            Services services = new Services(
                    address,
                    inbox.url(),
                    acts.stream().map(act -> act.staged().server()).toList());
            if (stay) {
                terminal.line(new Span("Dashboard: http://" + address + "/", Style.BOLD));
            }
            Table summary = new Table("WHAT WAS DONE", "STALL", "VERDICT", "WEBHOOK");
            acts.forEach(act -> perform(act, services, inbox, summary));
            printFindings(services.diagnose().getFindingsList());
            terminal.line();
            summary.print(terminal);
            if (stay) {
                keepStalling(address);
            }
        }
    }

    private void perform(Act act, Services services, WebhookInbox inbox, Table summary) {
        terminal.line();
        String number = "[" + (acts.indexOf(act) + 1) + "/" + acts.size() + "] ";
        terminal.line(new Span(number + act.fault().story() + ".", Style.BLUE));
        String instance = services.idOf(act.staged().server());
        services.awaitFrame(instance);
        Instant start = Instant.now();
        act.staged().strike().run();
        Waiting.millis(100);
        services.awaitFrame(instance);
        Optional<Stall> longest =
                services.stalls(instance, start).stream().max(Comparator.comparingLong(Stall::getDurationMicros));
        if (longest.isEmpty()) {
            terminal.line("  On this machine that took under 10 ms, which is no stall.");
            summary.row(act.fault().story(), "none", "", "");
            return;
        }
        Stall stall = longest.get();
        StallView.print(terminal, stall);
        boolean alerts = stall.getDurationMicros() >= ALERT_MICROS;
        Instant deadline = Instant.now().plus(alerts ? ALERT_PATIENCE : Duration.ZERO);
        while (inbox.alertFor(stall).isEmpty() && Instant.now().isBefore(deadline)) {
            Waiting.millis(50);
        }
        Optional<String> alert = inbox.alertFor(stall);
        terminal.paragraph(
                new Span("  Webhook: ", Style.YELLOW),
                alert.orElse(alerts ? "none has come." : "none, since the stall was under 100 ms."));
        summary.row(
                act.fault().story(), StallView.length(stall), stall.getCause(), alert.isPresent() ? "received" : "");
    }

    private void printFindings(List<Finding> findings) {
        terminal.line();
        terminal.line(new Span(
                "What 'stallwatch doctor' says to fix first, of " + Amounts.count(findings.size(), "finding") + ":",
                Style.BLUE));
        findings.stream().limit(FINDINGS_SHOWN).forEach(finding -> {
            terminal.line();
            ReportView.print(terminal, finding);
        });
    }

    private void keepStalling(String address) {
        terminal.line();
        terminal.line(new Span("Dashboard: http://" + address + "/", Style.BOLD));
        terminal.line("Or try: stallwatch doctor --aggregator " + address);
        terminal.line("Stalls keep coming. Ctrl-C ends it all.");
        List<Act> repeatable = acts.stream()
                .filter(act -> REPEATABLE.contains(act.fault().name()))
                .toList();
        stage.addBackgroundLoad(repeatable.get(0).staged().server());
        while (!terminal.isClosed()) {
            ThreadLocalRandom random = ThreadLocalRandom.current();
            Waiting.millis(random.nextLong(2_000, 7_000));
            repeatable.get(random.nextInt(repeatable.size())).staged().strike().run();
        }
    }
}
