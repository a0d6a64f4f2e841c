package io.stallwatch.aggregator.store.block;

import java.util.Arrays;

/**
 * The frames of one series in one minute, by column. Sets of seconds are bit masks. A block is its stored form: the
 * descriptions of all columns, which differ little from minute to minute, and then their residuals. Not thread-safe.
 */
public final class Minute {
    public static final int SECONDS = 60;
    public static final long ALL_SECONDS = (1L << SECONDS) - 1;

    private final Columns wanted;
    private final long[] packed = new long[SECONDS];
    private long[][] values = new long[0][];
    private long[] secondsOfColumn = new long[0];
    private long seconds;

    /** An empty minute that takes only these columns from what is added to it. */
    public Minute(Columns wanted) {
        this.wanted = wanted;
    }

    /** The seconds that have a frame. */
    public long seconds() {
        return seconds;
    }

    /** Empties the minute and keeps its memory. */
    public void clear() {
        Arrays.fill(secondsOfColumn, 0);
        seconds = 0;
    }

    /** Adds a row from {@link RowWriter}. */
    public void addRow(int second, byte[] row) {
        seconds |= 1L << second;
        ByteReader in = new ByteReader(row);
        for (int column = 0; in.hasMore(); ) {
            column += (int) in.readSigned();
            for (int end = column + in.readInt(); column < end; column++) {
                long value = in.readSigned();
                if (wanted.contains(column)) {
                    int slot = slotFor(column);
                    values[slot][second] = value;
                    secondsOfColumn[slot] |= 1L << second;
                }
            }
        }
    }

    public void addBlock(byte[] block) {
        ByteReader header = new ByteReader(block);
        long blockSeconds = header.readUnsigned() ^ ALL_SECONDS;
        seconds |= blockSeconds;
        int headerEnd = header.readInt() + header.position();
        int offset = headerEnd;
        for (int column = 0; header.position() < headerEnd; ) {
            int tag = header.readInt();
            column += tag >> 1;
            if (column > wanted.last()) {
                return;
            }
            long present = (tag & 1) == 0 ? blockSeconds : header.readUnsigned();
            int count = wanted.contains(column) ? Long.bitCount(present) : 0;
            offset += ColumnCoder.decode(header, block, offset, packed, count);
            if (count > 0) {
                unpack(slotFor(column), present);
            }
        }
    }

    public byte[] toBlock() {
        ColumnCoder coder = new ColumnCoder();
        ByteWriter header = new ByteWriter(1024);
        ByteWriter body = new ByteWriter(4096);
        int previous = 0;
        for (int slot = 0; slot < values.length; slot++) {
            if (secondsOfColumn[slot] == 0) {
                continue;
            }
            int column = wanted.first() + slot;
            // An absent bucket is an empty one, and zeros take less room than a mask.
            long present = Columns.isBucket(column) ? seconds : secondsOfColumn[slot];
            header.writeUnsigned(((long) (column - previous) << 1) | (present == seconds ? 0 : 1));
            if (present != seconds) {
                header.writeUnsigned(present);
            }
            boolean whole = secondsOfColumn[slot] == ALL_SECONDS;
            coder.encode(whole ? values[slot] : pack(slot, present), Long.bitCount(present), header, body);
            previous = column;
        }
        ByteWriter block = new ByteWriter(header.size() + body.size() + 24);
        block.writeUnsigned(seconds ^ ALL_SECONDS);
        block.writeUnsigned(header.size());
        block.writeBytes(header.toArray());
        block.writeBytes(body.toArray());
        return block.toArray();
    }

    /** Adds the chosen seconds of this minute, which starts at {@code startSecond}, to a rollup. */
    public void addTo(Rollup rollup, long startSecond, long chosenSeconds) {
        long chosen = seconds & chosenSeconds;
        if (chosen == 0) {
            return;
        }
        boolean latest = rollup.cover(
                startSecond + Long.numberOfTrailingZeros(chosen),
                startSecond + Long.SIZE - 1 - Long.numberOfLeadingZeros(chosen),
                Long.bitCount(chosen));
        for (int slot = 0; slot < values.length; slot++) {
            long present = secondsOfColumn[slot] & chosen;
            if (present == 0) {
                continue;
            }
            long[] column = values[slot];
            long sum = 0;
            long max = Long.MIN_VALUE;
            long last = 0;
            for (long left = present; left != 0; left &= left - 1) {
                last = column[Long.numberOfTrailingZeros(left)];
                sum += last;
                max = Math.max(max, last);
            }
            rollup.add(wanted.first() + slot, Long.bitCount(present), (double) sum, max, last, latest);
        }
    }

    private long[] pack(int slot, long present) {
        int count = 0;
        for (long left = present; left != 0; left &= left - 1) {
            int second = Long.numberOfTrailingZeros(left);
            packed[count++] = values[slot][second] & -((secondsOfColumn[slot] >>> second) & 1);
        }
        return packed;
    }

    private void unpack(int slot, long present) {
        int count = 0;
        for (long left = present; left != 0; left &= left - 1) {
            values[slot][Long.numberOfTrailingZeros(left)] = packed[count++];
        }
        secondsOfColumn[slot] |= present;
    }

    private int slotFor(int column) {
        int slot = column - wanted.first();
        if (slot >= values.length) {
            values = Arrays.copyOf(values, slot + slot / 4 + 1);
            secondsOfColumn = Arrays.copyOf(secondsOfColumn, values.length);
        }
        if (values[slot] == null) {
            values[slot] = new long[SECONDS];
        }
        return slot;
    }
}
