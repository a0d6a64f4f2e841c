package io.stallwatch.aggregator.store.block;

import java.util.Arrays;

/** A growing buffer of varints and of bits, lowest first. */
public final class ByteWriter {
    private byte[] bytes;
    private int size;
    private long bits;
    private int bitCount;

    public ByteWriter(int capacity) {
        bytes = new byte[capacity];
    }

    public void writeUnsigned(long value) {
        reserve(10);
        long rest = value;
        while ((rest & ~0x7FL) != 0) {
            bytes[size++] = (byte) (rest | 0x80);
            rest >>>= 7;
        }
        bytes[size++] = (byte) rest;
    }

    void writeSigned(long value) {
        writeUnsigned(zigzag(value));
    }

    public void writeBytes(byte[] source) {
        reserve(source.length);
        System.arraycopy(source, 0, bytes, size, source.length);
        size += source.length;
    }

    /** Writes the lowest {@code count} bits, up to 64. {@link #endBits} must follow the last of them. */
    void writeBits(long value, int count) {
        if (count > 32) {
            writeBits(value, 32);
            writeBits(value >>> 32, count - 32);
            return;
        }
        bits |= (value & ((1L << count) - 1)) << bitCount;
        bitCount += count;
        if (bitCount >= 32) {
            reserve(4);
            bytes[size] = (byte) bits;
            bytes[size + 1] = (byte) (bits >>> 8);
            bytes[size + 2] = (byte) (bits >>> 16);
            bytes[size + 3] = (byte) (bits >>> 24);
            size += 4;
            bits >>>= 32;
            bitCount -= 32;
        }
    }

    void endBits() {
        reserve(4);
        for (; bitCount > 0; bitCount -= 8) {
            bytes[size++] = (byte) bits;
            bits >>>= 8;
        }
        bitCount = 0;
    }

    public int size() {
        return size;
    }

    void clear() {
        size = 0;
    }

    public byte[] toArray() {
        return Arrays.copyOf(bytes, size);
    }

    /** Maps numbers near zero, of either sign, to small ones. */
    static long zigzag(long value) {
        return (value << 1) ^ (value >> 63);
    }

    private void reserve(int more) {
        if (size + more > bytes.length) {
            bytes = Arrays.copyOf(bytes, Math.max(size + more, 2 * bytes.length));
        }
    }
}
