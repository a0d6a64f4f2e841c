package io.stallwatch.lab;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The real server programs to choose from. */
public enum RedisBinary {
    /** The {@code redis-server} on the PATH, or else {@link #REDIS_7}. */
    DEFAULT,
    /** Redis 7.0.15 from a jar: static, with TLS. */
    REDIS_7,
    /** Redis 6.2 from a jar, with the jemalloc that active defragmentation needs. */
    REDIS_6;

    /** Finds a program on the PATH. */
    public static Optional<Path> onPath(String program) {
        return Arrays.stream(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1))
                .map(directory -> Path.of(directory, program))
                .filter(Files::isExecutable)
                .findFirst();
    }

    /** The program, unpacked on first use. It is always called redis-server, since discovery goes by that name. */
    public Path path() {
        String platform = System.getProperty("os.name").toLowerCase(Locale.ROOT).contains("mac") ? "darwin" : "linux";
        boolean arm = System.getProperty("os.arch").equals("aarch64");
        String suffix = "-" + platform + (arm ? "-arm64" : "-amd64");
        return switch (this) {
            case DEFAULT -> onPath("redis-server").orElseGet(REDIS_7::path);
            case REDIS_7 -> Unpacked.REDIS_7.from("redis-server-7.0.15" + suffix);
            case REDIS_6 ->
                Unpacked.REDIS_6.from(
                        (suffix.equals("-linux-arm64") ? "redis-server-6.2.7" : "redis-server-6.2.6-v5") + suffix);
        };
    }

    private static final class Unpacked {
        static final Unpacked REDIS_7 = new Unpacked();
        static final Unpacked REDIS_6 = new Unpacked();

        private @Nullable Path program;

        synchronized Path from(String resource) {
            if (program == null) {
                try (InputStream packed = RedisBinary.class.getResourceAsStream("/" + resource)) {
                    if (packed == null) {
                        throw new IOException("no bundled " + resource + "; put a redis-server on the PATH");
                    }
                    Path copy = Leftovers.newDirectory().resolve("redis-server");
                    Files.copy(packed, copy);
                    if (!copy.toFile().setExecutable(true, false)) {
                        throw new IOException("cannot make " + copy + " executable");
                    }
                    program = copy;
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
            return program;
        }
    }
}
