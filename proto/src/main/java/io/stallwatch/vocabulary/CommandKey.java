package io.stallwatch.vocabulary;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * All that may be kept of a logged command: its name and its first key. An argument counts as a key only where a list
 * here says so, so that a command this version does not know can never leak a value.
 *
 * @param command in lower case, with its subcommand as commandstats names it
 * @param key the first key, pattern or channel, escaped; empty if there is none
 */
public record CommandKey(String command, String key) {
    private static final int MAX_KEY_BYTES = 160;
    private static final Pattern NAME = Pattern.compile("[a-z_][a-z0-9._-]{0,39}");
    private static final Set<String> WITH_SUBCOMMAND = words(
            "acl client cluster command commandlog config function latency memory module object pubsub script sentinel"
                    + " slowlog xgroup xinfo");
    private static final Set<String> KEY_FIRST = words("""
            append bitcount bitfield bitfield_ro bitpos blmove blpop brpop brpoplpush bzpopmax bzpopmin copy decr decrby
            del delex delifeq dump exists expire expireat expiretime geoadd geodist geohash geopos georadius georadius_ro
            georadiusbymember georadiusbymember_ro geosearch geosearchstore get getbit getdel getex getrange getset
            hdel hexists hexpire hexpireat hget hgetall hgetdel hgetex hincrby hincrbyfloat hkeys hlen hmget hmset
            hpersist hpexpire hpexpireat hrandfield hscan hset hsetex hsetnx hstrlen httl hvals incr incrby incrbyfloat
            keys lcs lindex linsert llen lmove lpop lpos lpush lpushx lrange lrem lset ltrim mget move mset msetnx
            persist pexpire pexpireat pexpiretime pfadd pfcount pfmerge psetex psubscribe pttl publish rename renamenx
            restore rpop rpoplpush rpush rpushx sadd scard sdiff sdiffstore set setbit setex setnx setrange sinter
            sinterstore sismember smembers smismember smove sort sort_ro spop spublish srandmember srem sscan strlen
            subscribe substr sunion sunionstore touch ttl type unlink watch xack xadd xautoclaim xclaim xdel xlen
            xpending xrange xrevrange xtrim zadd zcard zcount zdiffstore zincrby zinterstore zlexcount zmscore zpopmax
            zpopmin zrandmember zrange zrangebylex zrangebyscore zrangestore zrank zrem zremrangebylex zremrangebyrank
            zremrangebyscore zrevrange zrevrangebylex zrevrangebyscore zrevrank zscan zscore zunionstore
            json.arrappend json.del json.get json.merge json.mget json.set ft.aggregate ft.search ts.add ts.range""");
    private static final Set<String> KEY_SECOND = words("""
            bitop lmpop sintercard zdiff zinter zintercard zmpop zunion memory|usage object|encoding xgroup|create
            xgroup|destroy xinfo|consumers xinfo|groups xinfo|stream""");
    private static final Set<String> SCRIPTS = words("eval eval_ro evalsha evalsha_ro fcall fcall_ro");

    /** Reads a command's words, as the slow log gives them. */
    public static CommandKey of(List<byte[]> words) {
        String command = word(words, 0);
        if (!NAME.matcher(command).matches()) {
            return new CommandKey("unknown", "");
        }
        if (WITH_SUBCOMMAND.contains(command) && NAME.matcher(word(words, 1)).matches()) {
            command += "|" + word(words, 1);
        }
        int position = keyPosition(command, words);
        if (position >= words.size()) {
            return new CommandKey(command, "");
        }
        byte[] key = words.get(position);
        return new CommandKey(command, UserText.escape(Arrays.copyOf(key, Math.min(key.length, MAX_KEY_BYTES))));
    }

    public static boolean isScript(String command) {
        return SCRIPTS.contains(command);
    }

    /** As people write it: "KEYS session:*", "CLIENT PAUSE". */
    @Override
    public String toString() {
        String name = command.toUpperCase(Locale.ROOT).replace('|', ' ');
        return key.isEmpty() ? name : name + " " + UserText.argument(key);
    }

    private static int keyPosition(String command, List<byte[]> words) {
        if (KEY_FIRST.contains(command)) {
            return 1;
        } else if (KEY_SECOND.contains(command)) {
            return 2;
        } else if (isScript(command) && word(words, 2).matches("[1-9]\\d*")) {
            return 3;
        } else if (command.equals("scan")) {
            for (int option = 2; option < words.size(); option += 2) {
                if (word(words, option).equals("match")) {
                    return option + 1;
                }
            }
        }
        return Integer.MAX_VALUE;
    }

    private static String word(List<byte[]> words, int position) {
        return position < words.size() ? new String(words.get(position), UTF_8).toLowerCase(Locale.ROOT) : "";
    }

    private static Set<String> words(String text) {
        return Set.of(text.split("\\s+", -1));
    }
}
