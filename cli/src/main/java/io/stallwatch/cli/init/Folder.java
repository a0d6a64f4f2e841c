package io.stallwatch.cli.init;

import io.stallwatch.cli.input.SmallFiles;
import io.stallwatch.cli.process.CommandFailure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Where init writes. Anyone may read the files at the top; only the owner may read those under credentials. */
final class Folder {
    private static final int FILE_LIMIT_BYTES = 4 << 20;

    private final Path root;
    private final List<Path> made = new ArrayList<>();

    Folder(Path root) {
        this.root = root;
    }

    Path root() {
        return root;
    }

    Path shared(String name) {
        return root.resolve(name);
    }

    Path secret(String name) {
        return root.resolve("credentials").resolve(name);
    }

    List<Path> made() {
        return List.copyOf(made);
    }

    boolean has(Path file) {
        return Files.exists(file, LinkOption.NOFOLLOW_LINKS);
    }

    /** What the file holds. If it is not there, it is made first. */
    String keepOrMake(Path file, Supplier<String> content) {
        if (!has(file)) {
            write(file, content.get());
        }
        return read(file);
    }

    String read(Path file) {
        return SmallFiles.text(file, FILE_LIMIT_BYTES);
    }

    private void write(Path file, String text) {
        try {
            directory(root, "rwxr-xr-x");
            directory(secret(""), "rwx------");
            // It starts out private, and gets its mode afterwards, whatever the umask.
            Files.createFile(file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
            try {
                Files.writeString(file, text);
            } catch (IOException e) {
                Files.delete(file);
                throw e;
            }
            if (!file.startsWith(secret(""))) {
                Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-r--r--"));
            }
            made.add(file);
        } catch (IOException e) {
            throw CommandFailure.badInput(
                    CommandFailure.cannot("write " + file, e).getMessage()
                            + "; run this with sudo, or name another folder with --dir",
                    e);
        }
    }

    private static void directory(Path directory, String mode) throws IOException {
        if (!Files.isDirectory(directory)) {
            Files.createDirectories(directory);
            Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString(mode));
        }
    }
}
