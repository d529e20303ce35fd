package dev.fermata.result;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class LatencySeriesTest {
  private static final long SECOND = 1_000_000_000;

  @Test
  void oneSlowOperationAmongManyKeepsItsPlaceAndItsLength() {
    LatencySeries series = new LatencySeries();
    for (long ms = 0; ms < 100_000; ms++) {
      series.add(ms * 1_000_000, ms == 7000 ? 5000 : 10);
    }
    assertThat(series.bins())
        .hasSizeBetween(128, 256)
        .filteredOn(bin -> bin.maxNs() > 10 || bin.meanNs() != 10)
        .singleElement()
        .satisfies(bin -> {
          assertThat(bin.maxNs()).isEqualTo(5000);
          assertThat(bin.middleNs()).isBetween(7 * SECOND - SECOND / 2, 7 * SECOND + SECOND / 2);
        });
  }

  @Test
  void anEpisodeLastsWhileItsCounterGrows() {
    Episodes episodes = new Episodes();
    long[] counts = {0, 1, 5, 5, 5, 6};
    for (int i = 0; i < counts.length; i++) {
      long count = counts[i];
      episodes.look((i + 1) * SECOND, List.of(listener -> listener.take("full", count)));
    }
    assertThat(episodes.list())
        .containsExactly(
            new Episodes.Episode("full", SECOND, 3 * SECOND),
            new Episodes.Episode("full", 5 * SECOND, 6 * SECOND));
  }
}
