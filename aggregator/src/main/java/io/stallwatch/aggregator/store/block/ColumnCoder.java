package io.stallwatch.aggregator.store.block;

import java.util.Arrays;

/**
 * Compresses up to 60 values of one column. Each is reduced to its distance from the smallest value, a middle one or
 * the one before, whichever is shortest, and divided by the distances' common divisor. These residuals get an exponential
 * Golomb code, which an outlier does not spoil; if most are zero, only the others are written. Not thread-safe.
 */
final class ColumnCoder {
    private static final int FROM_MIN = 1;
    private static final int FROM_MIDDLE = 2;
    private static final int FROM_PREVIOUS = 3;
    private static final int ORIGIN = 3;
    private static final int SPARSE = 4;
    private static final int DIVIDED = 8;
    private static final int ORDER_SHIFT = 4;
    private static final int GAP_ORDER = 2;

    private final long[] fromMin = new long[Minute.SECONDS];
    private final long[] fromMiddle = new long[Minute.SECONDS];
    private final long[] fromPrevious = new long[Minute.SECONDS];
    private final int[] countOfLength = new int[Long.SIZE + 1];

    /** Appends a description to {@code header}, and the residuals, if there are any, to {@code body}. */
    void encode(long[] values, int count, ByteWriter header, ByteWriter body) {
        long min = values[0];
        long max = min;
        for (int i = 1; i < count; i++) {
            min = Math.min(min, values[i]);
            max = Math.max(max, values[i]);
        }
        if (min == max) {
            header.writeUnsigned(0);
            header.writeSigned(min);
            return;
        }
        long divisor = max - min < 0 ? 1 : commonDivisor(values, count, min);
        for (int i = 0; i < count; i++) {
            fromMin[i] = divisor == 1 ? values[i] - min : (values[i] - min) / divisor;
        }
        long middle = median(medianFrom(0, count), medianFrom(count / 9, count), medianFrom(count * 2 / 9, count));
        int minBits = 0;
        int middleBits = 0;
        int previousBits = 0;
        for (int i = 0; i < count; i++) {
            fromMiddle[i] = ByteWriter.zigzag(fromMin[i] - middle);
            fromPrevious[i] = ByteWriter.zigzag(fromMin[i] - fromMin[Math.max(0, i - 1)]);
            minBits += length(fromMin[i]);
            middleBits += length(fromMiddle[i]);
            previousBits += length(fromPrevious[i]);
        }
        int origin = FROM_MIN;
        long[] residuals = fromMin;
        long base = min;
        if (previousBits < Math.min(minBits, middleBits)) {
            origin = FROM_PREVIOUS;
            residuals = fromPrevious;
            base = values[0];
        } else if (middleBits < minBits) {
            origin = FROM_MIDDLE;
            residuals = fromMiddle;
            base = min + middle * divisor;
        }
        int start = body.size();
        header.writeUnsigned(origin | (divisor > 1 ? DIVIDED : 0) | writeResiduals(residuals, count, body));
        header.writeSigned(base);
        if (divisor > 1) {
            header.writeUnsigned(divisor);
        }
        header.writeUnsigned((long) body.size() - start);
    }

    /**
     * Reads one column's description, and its values if {@code count} is not 0.
     *
     * @return the length of its residuals, which start at {@code offset}
     */
    static int decode(ByteReader header, byte[] block, int offset, long[] values, int count) {
        int form = header.readInt();
        long base = header.readSigned();
        if (form == 0) {
            Arrays.fill(values, 0, count, base);
            return 0;
        }
        long divisor = (form & DIVIDED) == 0 ? 1 : header.readUnsigned();
        int length = header.readInt();
        if (count > 0) {
            readResiduals(new ByteReader(block, offset), form, values, count);
            for (int i = 0; i < count; i++) {
                long distance = (form & ORIGIN) == FROM_MIN ? values[i] : ByteReader.unzigzag(values[i]);
                values[i] = base + distance * divisor;
                base = (form & ORIGIN) == FROM_PREVIOUS ? values[i] : base;
            }
        }
        return length;
    }

    private int writeResiduals(long[] residuals, int count, ByteWriter body) {
        long lengths = 0;
        for (int i = 0; i < count; i++) {
            lengths |= residuals[i];
            countOfLength[length(residuals[i])]++;
        }
        int longest = length(lengths);
        int zeros = countOfLength[0];
        boolean sparse = zeros > count * 3 / 4 || (zeros > count / 3 && longest > 6);
        if (sparse) {
            countOfLength[0] = 0;
        }
        int order = bestOrder(sparse ? count - zeros : count);
        Arrays.fill(countOfLength, 0, longest + 1, 0);
        if (sparse) {
            writeCode(body, (long) count - zeros, GAP_ORDER);
        }
        for (int i = 0, next = 0; i < count; i++) {
            if (!sparse) {
                writeCode(body, residuals[i], order);
            } else if (residuals[i] != 0) {
                writeCode(body, (long) i - next, GAP_ORDER);
                writeCode(body, residuals[i] - 1, order);
                next = i + 1;
            }
        }
        body.endBits();
        return (sparse ? SPARSE : 0) | (order << ORDER_SHIFT);
    }

    private static void readResiduals(ByteReader body, int form, long[] residuals, int count) {
        int order = form >> ORDER_SHIFT;
        if ((form & SPARSE) == 0) {
            for (int i = 0; i < count; i++) {
                residuals[i] = readCode(body, order);
            }
            return;
        }
        Arrays.fill(residuals, 0, count, 0);
        int next = 0;
        for (long left = readCode(body, GAP_ORDER); left > 0; left--) {
            next += (int) readCode(body, GAP_ORDER);
            residuals[next++] = readCode(body, order) + 1;
        }
    }

    /** One more order costs a bit for each value that fits already, and saves one for each that is longer by two. */
    private int bestOrder(int count) {
        int order = 0;
        int fitting = countOfLength[0];
        while (order < Long.SIZE - 1 && fitting < count - fitting - countOfLength[order + 1]) {
            fitting += countOfLength[++order];
        }
        return order;
    }

    /** How far the value's length exceeds the order, in unary, and then its bits without a leading one so implied. */
    private static void writeCode(ByteWriter body, long value, int order) {
        int excess = length(value >>> order);
        int bits = order + Math.max(0, excess - 1);
        if (excess + bits < Integer.SIZE) {
            body.writeBits(((value << 1) | 1) << excess, excess + 1 + bits);
        } else {
            body.writeBits(0, excess);
            body.writeBits(1, 1);
            body.writeBits(value, bits);
        }
    }

    private static long readCode(ByteReader body, int order) {
        int excess = body.readUnary();
        return excess == 0 ? body.readBits(order) : body.readBits(order + excess - 1) | (1L << (order + excess - 1));
    }

    /** Of three values a third of the column apart; the median of three such is near enough to the true one. */
    private long medianFrom(int first, int count) {
        return median(fromMin[first], fromMin[first + count / 3], fromMin[first + count * 2 / 3]);
    }

    private static long median(long a, long b, long c) {
        return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
    }

    private static long commonDivisor(long[] values, int count, long min) {
        long divisor = 0;
        for (int i = 0; i < count && divisor != 1; i++) {
            for (long other = values[i] - min; other != 0 && other != divisor; ) {
                long rest = divisor % other;
                divisor = other;
                other = rest;
            }
        }
        return divisor;
    }

    private static int length(long value) {
        return Long.SIZE - Long.numberOfLeadingZeros(value);
    }
}
