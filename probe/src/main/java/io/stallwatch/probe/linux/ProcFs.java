package io.stallwatch.probe.linux;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** /proc and /sys below a root. Processes vanish and rights differ, so a file that cannot be read is just absent. */
public record ProcFs(Path root) {
    public static final ProcFs SYSTEM = new ProcFs(Path.of("/"));

    /** /proc counts CPU time in USER_HZ, which is 100 on every architecture that runs Java. */
    static final long TICK_MICROS = 10_000;

    private static final int MAX_FILE_BYTES = 128 << 10;
    private static final int MAX_LINES = 200_000;

    /** The first 128 kB of a file, or an empty string. */
    public String read(String path) {
        try (InputStream in = new FileInputStream(new File(root.toFile(), path))) {
            byte[] text = new byte[512];
            int length = 0;
            for (int count; length < MAX_FILE_BYTES && (count = in.read(text, length, text.length - length)) > 0; ) {
                length += count;
                text = length == text.length ? Arrays.copyOf(text, 4 * length) : text;
            }
            return new String(text, 0, length, UTF_8);
        } catch (IOException absent) {
            return "";
        }
    }

    /** The first lines, for as long as they match, of a table that may be too long to hold. */
    List<String> leadingLines(String path, Predicate<String> wanted) {
        return lines(path, wanted, line -> true);
    }

    /** The matching lines of a table that may be too long to hold. */
    List<String> matchingLines(String path, Predicate<String> wanted) {
        return lines(path, line -> true, wanted);
    }

    /** The names in a directory. */
    public List<String> list(String path) {
        String[] names = new File(root.toFile(), path).list();
        return names == null ? List.of() : Arrays.asList(names);
    }

    public List<Integer> pids() {
        return list("proc").stream()
                .filter(name -> name.charAt(0) >= '1' && name.charAt(0) <= '9')
                .map(Integer::valueOf)
                .toList();
    }

    /** Where a symbolic link points, or an empty string. */
    public String link(String path) {
        try {
            return Files.readSymbolicLink(root.resolve(path)).toString();
        } catch (IOException absent) {
            return "";
        }
    }

    /** One of a file's attributes, such as "ino" or "uid". */
    Optional<Object> attribute(String path, String name) {
        try {
            return Optional.ofNullable(Files.getAttribute(root.resolve(path), "unix:" + name));
        } catch (IOException | UnsupportedOperationException absent) {
            return Optional.empty();
        }
    }

    private List<String> lines(String path, Predicate<String> goOn, Predicate<String> wanted) {
        try (BufferedReader reader = Files.newBufferedReader(root.resolve(path));
                Stream<String> lines = reader.lines()) {
            return lines.limit(MAX_LINES).takeWhile(goOn).filter(wanted).toList();
        } catch (IOException | UncheckedIOException absent) {
            return List.of();
        }
    }
}
