package io.stallwatch.pack;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stallwatch.cli.Main;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;
import picocli.AutoComplete;

/** Fills deploy/target/layout with the libraries and the generated files. The build runs it with the root and version. */
public final class Layout {
    private final Path root;
    private final Path layout;
    private final String version;

    private Layout(Path root, String version) {
        this.root = root;
        this.version = version;
        layout = root.resolve("deploy/target/layout");
    }

    public static void main(String[] arguments) throws IOException {
        new Layout(Path.of(arguments[0]), arguments[1]).fill();
    }

    private void fill() throws IOException {
        if (Files.exists(layout)) {
            try (Stream<Path> old = Files.walk(layout)) {
                old.sorted(Comparator.reverseOrder())
                        .forEach(path -> path.toFile().delete());
            }
        }
        copyJar(root.resolve("cli/target/stallwatch-cli-" + version + ".jar"), "lib");
        copyJars("common.classpath", "lib");
        copyJars("server.classpath", "lib/server");
        write("share/stallwatch.1.gz", gzip(ManPage.of(Main.commandTree(), version)));
        write(
                "share/stallwatch.bash",
                AutoComplete.bash("stallwatch", Main.commandTree())
                        .replaceFirst("#!.*\n", "")
                        .getBytes(UTF_8));
        fillPackage("probe", 10);
        fillPackage("aggregator", 20);
    }

    private void fillPackage(String service, int priority) throws IOException {
        String name = "stallwatch-" + service;
        for (String file : List.of(service + ".control", "postinst", "prerm", "postrm", "copyright")) {
            String text = Files.readString(root.resolve("deploy/src/main/deb").resolve(file))
                    .replace("@package@", name)
                    .replace("@version@", version)
                    .replace("@priority@", Integer.toString(priority));
            String place = file.equals("copyright") ? "doc/copyright" : "control/" + file.replace(service + ".", "");
            write(service + "/" + place, text.getBytes(UTF_8));
        }
        String maintainer = Files.readString(layout.resolve(service + "/control/control"))
                .replaceFirst("(?s).*Maintainer: ([^\n]*).*", "$1");
        String date = DateTimeFormatter.ofPattern("EEE, dd MMM yyyy HH:mm:ss Z", Locale.US)
                .format(ZonedDateTime.now(ZoneOffset.UTC));
        write(
                service + "/doc/changelog.gz",
                gzip("%s (%s) stable; urgency=medium%n%n  * Stallwatch %2$s.%n%n -- %s  %s%n"
                        .formatted(name, version, maintainer, date)));
    }

    private void copyJars(String classpathFile, String directory) throws IOException {
        String classpath = Files.readString(root.resolve("cli/target").resolve(classpathFile));
        for (String jar : classpath.strip().split(File.pathSeparator, -1)) {
            copyJar(Path.of(jar), directory);
        }
    }

    private void copyJar(Path jar, String directory) throws IOException {
        Files.copy(jar, Files.createDirectories(layout.resolve(directory)).resolve(jar.getFileName()));
    }

    private void write(String file, byte[] content) throws IOException {
        Files.createDirectories(layout.resolve(file.substring(0, file.lastIndexOf('/'))));
        Files.write(layout.resolve(file), content);
    }

    /** Debian wants its documents at the highest level of compression, and the header to say so. */
    private static byte[] gzip(String text) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(bytes) {
            {
                def.setLevel(Deflater.BEST_COMPRESSION);
            }
        }) {
            out.write(text.getBytes(UTF_8));
        }
        byte[] compressed = bytes.toByteArray();
        compressed[8] = 2;
        return compressed;
    }
}
