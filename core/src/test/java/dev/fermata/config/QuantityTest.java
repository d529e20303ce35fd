package dev.fermata.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QuantityTest {
  @ParameterizedTest
  @CsvSource({
    "DURATION, 5ms, 5000000",
    "DURATION, 6.8 ms, 6800000",
    "DURATION, 10µs, 10000",
    "DURATION, 1e3us, 1000000",
    "DURATION, 2min, 120000000000",
    "DURATION, 0, 0",
    "SIZE, 64TB, 64000000000000",
    "SIZE, 1.5GiB, 1610612736",
    "SIZE, 4KB, 4000",
    "SIZE, 1kib, 1024",
    "DURATION, 5MS, 5000000",
    "SIZE, 4096, 4096",
    "SIZE, 4K, 4096",
    "SIZE, 4 k, 4096",
    "SIZE, 4kb, 4000",
    "SIZE, 1.5G, 1610612736",
    "SIZE, 2t, 2199023255552",
    "BANDWIDTH, 100M/s, 104857600",
    "BANDWIDTH, 100m, 104857600",
    "BANDWIDTH, 200MB/s, 200000000"
  })
  void reads(Quantity kind, String text, long expected) {
    assertThat(kind.parse(text)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({
    "DURATION, 5, as in '5ms'",
    "DURATION, 5msec, did you mean 'ms'",
    "DURATION, -1ms, not negative",
    "DURATION, 1e99s, too large",
    "DURATION, 0.1ns, too small",
    "DURATION, 5GB, unknown unit",
    "SIZE, 8Gb, did you mean 'GB'",
    "SIZE, 4Ki, did you mean 'KiB'",
    "SIZE, 1.2.3G, unknown unit",
    "SIZE, 4-8K, unknown unit",
    "BANDWIDTH, 1.5_0M/s, unknown unit",
    "SIZE, 99999P, too large",
    "DURATION, 5m, unknown unit",
    "BANDWIDTH, 200MB, did you mean 'MB/s'",
    "BANDWIDTH, 200, as in '200MB/s'"
  })
  void refuses(Quantity kind, String text, String advice) {
    assertThatThrownBy(() -> kind.parse(text))
        .isInstanceOf(UserException.class)
        .hasMessageContaining(advice);
  }

  @ParameterizedTest
  @CsvSource({
    "DURATION, 6800000, 6.8ms",
    "DURATION, 90000000000, 90s",
    "DURATION, 0, 0ns",
    "SIZE, 68719476736, 64GiB",
    "SIZE, 32000000000, 32GB"
  })
  void writesTheShortestSpelling(Quantity kind, long amount, String expected) {
    assertThat(kind.format(amount)).isEqualTo(expected);
  }

  @Property(seed = "1", tries = 300)
  void whatIsWrittenReadsBack(@ForAll Quantity kind, @ForAll long any) {
    long amount = any >>> 2;
    assertThat(kind.parse(kind.format(amount))).isEqualTo(amount);
  }
}
