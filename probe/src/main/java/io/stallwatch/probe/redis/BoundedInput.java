package io.stallwatch.probe.redis;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import redis.clients.jedis.exceptions.JedisConnectionException;
import redis.clients.jedis.util.RedisInputStream;

/** Jedis allocates whatever a reply announces. This stream refuses a reply that would not fit the probe's heap. */
final class BoundedInput extends RedisInputStream {
    private static final int MAX_REPLY_BYTES = 4 << 20;
    private static final String TOO_LARGE = "a reply is larger than 4 MiB";

    private final Metered source;
    private long announced;

    BoundedInput(InputStream in) {
        this(new Metered(in));
    }

    private BoundedInput(Metered source) {
        super(source, 4_096);
        this.source = source;
    }

    void startReply() {
        source.readBytes = 0;
        announced = 0;
    }

    /** Jedis reads the length of every string and array with this. */
    @Override
    public int readIntCrLf() {
        long length = readLongCrLf();
        announced += Math.max(0, Math.min(length, Integer.MAX_VALUE));
        if (length < -1 || announced > MAX_REPLY_BYTES) {
            throw new JedisConnectionException(TOO_LARGE);
        }
        return (int) length;
    }

    private static final class Metered extends FilterInputStream {
        private long readBytes;

        Metered(InputStream in) {
            super(in);
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            if (readBytes > MAX_REPLY_BYTES) {
                throw new IOException(TOO_LARGE);
            }
            int count = in.read(into, offset, length);
            readBytes += count;
            return count;
        }
    }
}
