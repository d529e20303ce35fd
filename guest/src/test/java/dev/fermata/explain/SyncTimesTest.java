package dev.fermata.explain;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.fermata.result.Distribution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SyncTimesTest {
  @ParameterizedTest
  @ValueSource(ints = {50, 3000, 10_000})
  void mergedFilesKeepEverySync(int each) {
    SyncTimes quick = new SyncTimes();
    SyncTimes slow = new SyncTimes();
    for (long i = 1; i <= each; i++) {
      quick.add(1000 * i);
      slow.add(1000 * (each + i));
    }
    quick.addAll(slow);
    Distribution all = quick.toDistribution();
    assertThat(all.count()).isEqualTo(2L * each);
    assertThat(all.maxNs()).isEqualTo(2000L * each);
    assertThat(all.meanNs()).isEqualTo(1000.0 * each + 500);
    assertThat(all.percentileNs(99)).isCloseTo(1980L * each, withinPercentage(0.1));
  }
}
