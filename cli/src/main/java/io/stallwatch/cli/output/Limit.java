package io.stallwatch.cli.output;

import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a flag that says how many things to show. */
public final class Limit implements ITypeConverter<Integer> {
    private static final int MAX = 1_000_000;

    @Override
    public Integer convert(String text) {
        if (!text.matches("[1-9]\\d{0,6}") || Integer.parseInt(text) > MAX) {
            throw new TypeConversionException('"' + text + "\" is not a whole number from 1 to " + MAX);
        }
        return Integer.valueOf(text);
    }
}
