package io.stallwatch.aggregator.store.block;

import java.util.Arrays;

/** Reads what a {@link ByteWriter} wrote. */
public final class ByteReader {
    private final byte[] bytes;
    private int position;
    private long bits;
    private int bitCount;

    public ByteReader(byte[] bytes) {
        this(bytes, 0);
    }

    ByteReader(byte[] bytes, int position) {
        this.bytes = bytes;
        this.position = position;
    }

    public boolean hasMore() {
        return position < bytes.length;
    }

    int position() {
        return position;
    }

    public long readUnsigned() {
        byte next = bytes[position++];
        long value = next & 0x7F;
        for (int shift = 7; next < 0; shift += 7) {
            next = bytes[position++];
            value |= (next & 0x7FL) << shift;
        }
        return value;
    }

    public int readInt() {
        return (int) readUnsigned();
    }

    long readSigned() {
        return unzigzag(readUnsigned());
    }

    public byte[] readBytes(int length) {
        position += length;
        return Arrays.copyOfRange(bytes, position - length, position);
    }

    /** Reads up to 64 bits. It reads ahead, so nothing but bits may be read afterwards. */
    long readBits(int count) {
        if (count > 32) {
            return readBits(32) | (readBits(count - 32) << 32);
        }
        if (bitCount < count) {
            refill();
        }
        long value = bits & ((1L << count) - 1);
        bits >>>= count;
        bitCount -= count;
        return value;
    }

    /** Counts the zero bits before the next one bit, and passes them all. */
    int readUnary() {
        int zeros = 0;
        while (bits == 0) {
            zeros += bitCount;
            bitCount = 0;
            if (!hasMore()) {
                throw new IllegalStateException("a block ends in the middle of a value");
            }
            refill();
        }
        int run = Long.numberOfTrailingZeros(bits);
        bits >>>= run + 1;
        bitCount -= run + 1;
        return zeros + run;
    }

    static long unzigzag(long value) {
        return (value >>> 1) ^ -(value & 1);
    }

    private void refill() {
        for (; bitCount <= 48 && position < bytes.length; bitCount += 8) {
            bits |= (bytes[position++] & 0xFFL) << bitCount;
        }
    }
}
