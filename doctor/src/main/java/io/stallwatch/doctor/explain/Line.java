package io.stallwatch.doctor.explain;

/**
 * One line of a paste, cleaned of quoting and prefixes. Its text may hold secrets, and is never shown.
 *
 * @param file empty if the paste is only one
 */
record Line(String file, long number, String text) {
    /** "line 7", or "a.txt line 7". */
    String place() {
        return place(file, number, number);
    }

    /** The same place, without the text to keep in memory. */
    Line bare() {
        return new Line(file, number, "");
    }

    static String place(String file, long first, long last) {
        return (file.isEmpty() ? "" : file + ' ') + (first == last ? "line " + first : "lines " + first + '-' + last);
    }
}
