package io.stallwatch.probe.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RedisUrlTest {
    @ParameterizedTest
    @CsvSource(emptyValue = "", textBlock = """
            redis://cache-1,                 cache-1:6379, '',  '',        false
            REDISS://cache-1:6380/2,         cache-1:6380, '',  '',        true
            cache-1:7000,                    cache-1:7000, '',  '',        false
            redis://[::1]:7000,              [::1]:7000,   '',  '',        false
            redis://pass@h,                  h:6379,       '',  pass,      false
            redis://app:a@b#c/d:e%@h:1,      h:1,          app, a@b#c/d:e%, false
            redis://:%C3%A9%40+@h,           h:6379,       '',  é@+,       false
            unix://app:pw@/run/r.sock,       /run/r.sock,  app, pw,        false
            /run/redis@1.sock,               /run/redis@1.sock, '', '',    false
            """)
    void urlsAreReadAsPeopleTypeThem(String url, String address, String user, String password, boolean tls) {
        RedisUrl parsed = RedisUrl.parse(url);

        assertThat(parsed).hasToString(address);
        assertThat(parsed.credentials()).isEqualTo(new Credentials(user, password));
        assertThat(parsed.tls() != null).isEqualTo(tls);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"http://:SECRET@h", "redis://:SECRET@h:99999", "redis://:SECRET@", "unix://:SECRET@x", "::1"})
    void aBadUrlIsRefusedWithoutBeingQuoted(String url) {
        assertThatThrownBy(() -> RedisUrl.parse(url))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageNotContaining("SECRET");
    }
}
