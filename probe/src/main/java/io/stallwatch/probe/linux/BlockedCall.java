package io.stallwatch.probe.linux;

import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Stream;

/** The system call in which a thread waits, from /proc/PID/syscall. */
record BlockedCall(String name, OptionalInt descriptor) {
    private record Known(String name, int x64Number, int arm64Number, boolean takesDescriptor) {}

    private static final List<Known> KNOWN = List.of(
            new Known("read", 0, 63, true),
            new Known("write", 1, 64, true),
            new Known("close", 3, 57, true),
            new Known("fstat", 5, 80, true),
            new Known("poll", 7, 73, false),
            new Known("munmap", 11, 215, false),
            new Known("pwrite", 18, 68, true),
            new Known("writev", 20, 66, true),
            new Known("nanosleep", 35, 101, false),
            new Known("sendto", 44, 206, true),
            new Known("clone", 56, 220, false),
            new Known("wait4", 61, 260, false),
            new Known("fsync", 74, 82, true),
            new Known("fdatasync", 75, 83, true),
            new Known("ftruncate", 77, 46, true),
            new Known("rename", 82, 38, false),
            new Known("unlink", 87, 35, false),
            new Known("futex", 202, 98, false),
            new Known("nanosleep", 230, 115, false),
            new Known("epoll_wait", 232, -1, false),
            new Known("open", 257, 56, false),
            new Known("fstat", 262, 79, true),
            new Known("sync_file_range", 277, 84, true),
            new Known("epoll_wait", 281, 22, false));

    /** Empty while the thread runs or waits outside a call, and on an architecture whose numbers are not listed. */
    static Optional<BlockedCall> parse(String text, String architecture) {
        List<String> words = ProcText.words(text);
        long number = ProcText.number(words, 0).orElse(-1);
        Stream<Known> matching = switch (architecture) {
            case "amd64" -> KNOWN.stream().filter(call -> call.x64Number() == number);
            case "aarch64" -> KNOWN.stream().filter(call -> call.arm64Number() == number);
            default -> Stream.empty();
        };
        return matching.filter(call -> number >= 0 && words.size() > 1)
                .findFirst()
                .map(call -> new BlockedCall(
                        call.name(),
                        call.takesDescriptor() && words.get(1).matches("0x\\p{XDigit}{1,7}")
                                ? OptionalInt.of(Integer.decode(words.get(1)))
                                : OptionalInt.empty()));
    }
}
