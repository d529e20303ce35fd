package dev.fermata.lab.summary;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MeasuresTest {
  @ParameterizedTest
  @CsvSource({
    "tps, MORE",
    "read_IOPS, MORE",
    "opsPerSec, MORE",
    "mb_per_s, MORE",
    "write_bw, MORE",
    "qps, MORE",
    "p99, LESS",
    "latency_ms, LESS",
    "clat, LESS",
    "elapsed, LESS",
    "commitTime, LESS",
    "error_rate, UNKNOWN",
    "stops, UNKNOWN",
    "kept, UNKNOWN"
  })
  void aMetricsNameMayTellWhichWayIsBetter(String name, Measures.Better expected) {
    assertThat(Measures.guessBetter(name)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({
    "sync_p99_us, 5000, 5000",
    "sync_p99_us, 5ms, 5000",
    "sync_p99_us, 5 ms, 5000",
    "seconds, 1.5, 1.5",
    "seconds, 250ms, 0.25",
    "bytes_written, 1MB, 1000000",
    "cpu_utilization, 50%, 0.5",
    "flushes, 10k, 10000"
  })
  void aLimitMayHaveAUnit(String figure, String text, double expected) {
    assertThat(Measures.parse(figure, text)).isEqualTo(expected);
  }
}
