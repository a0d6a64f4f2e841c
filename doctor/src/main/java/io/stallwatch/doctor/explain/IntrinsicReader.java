package io.stallwatch.doctor.explain;

import io.stallwatch.doctor.risk.HostFloor;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** redis-cli --intrinsic-latency. */
final class IntrinsicReader implements LineReader {
    private static final Pattern GAP = Pattern.compile("Max latency so far: (\\d{1,10}) micro");
    private static final Pattern MEAN = Pattern.compile("total runs \\(avg latency: (\\d{1,6}\\.\\d{1,9}) micro");
    private static final Pattern RATIO = Pattern.compile("Worst run took (\\d{1,10})x longer");

    private final Paste paste;
    private Optional<Line> worstLine = Optional.empty();
    private long worstMicros;
    private double meanMicros;

    IntrinsicReader(Paste paste) {
        this.paste = paste;
    }

    @Override
    public Optional<Kind> read(Line line) {
        if (!line.text().contains("latency")) {
            return Optional.empty();
        }
        boolean found = false;
        for (Matcher gap = GAP.matcher(line.text()); gap.find(); found = true) {
            raise(Long.parseLong(gap.group(1)), line);
        }
        Matcher mean = MEAN.matcher(line.text());
        if (mean.find()) {
            meanMicros = Double.parseDouble(mean.group(1));
            found = true;
        }
        Matcher ratio = RATIO.matcher(line.text());
        if (ratio.find()) {
            // The rounded summary serves if it is all that was pasted.
            if (worstLine.isEmpty()) {
                raise((long) (meanMicros * Long.parseLong(ratio.group(1))), line);
            }
            found = true;
        }
        return found ? Optional.of(Kind.INTRINSIC) : Optional.empty();
    }

    @Override
    public void finish() {
        worstLine.ifPresent(
                line -> paste.notes.add(new HostFloor(worstMicros).note().evidence("Read from " + line.place() + '.')));
    }

    private void raise(long micros, Line line) {
        if (micros > worstMicros) {
            worstMicros = micros;
            worstLine = Optional.of(line.bare());
        }
    }
}
