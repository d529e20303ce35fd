package dev.fermata.model;

import static dev.fermata.model.Drive.completions;
import static dev.fermata.model.Drive.flush;
import static dev.fermata.model.Drive.read;
import static dev.fermata.model.Drive.write;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.device.Device;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class SimpleDevicesTest {
  private static final long MS = 1_000_000;
  private static final long KIB = 1024;

  @Test
  void requestsQueueForTheChannelThatIsFreeSoonest() {
    assertThat(
            completions(
                "fixed,channels=2,read-latency=1ms,write-latency=5ms",
                write(0, 0, 512),
                read(0, 0, 512),
                read(0, 0, 512),
                read(10 * MS, 0, 512)))
        .containsExactly(5 * MS, MS, 2 * MS, 11 * MS);
  }

  @Test
  void transferTimeAddsToLatency() {
    assertThat(
            completions(
                "fixed,latency=1ms,bandwidth=512MB/s,write-bandwidth=256MB/s",
                read(0, 0, 1_024_000),
                write(0, 0, 1_024_000)))
        .containsExactly(3 * MS, 8 * MS);
  }

  @Test
  void flushesAreFreeUnlessGivenALatency() {
    assertThat(completions("fixed", flush(7))).containsExactly(7);
    assertThat(completions("fixed,flush-latency=2ms", flush(0))).containsExactly(2 * MS);
  }

  @Test
  void aVeryFastDeviceSurvivesAVeryLongSleep() {
    long century = TimeUnit.DAYS.toNanos(36_500);
    assertThat(
            completions("fixed,latency=1s,speed=1000000", read(0, 0, 512), read(century, 0, 512)))
        .containsExactly(1000, century + 1000);
  }

  @Test
  void sdCardTellsSequentialFromRandomByDirection() {
    // 1/1768.76, 1/8.62, 1/3715.32 and 1/870.71 of a second.
    assertThat(
            completions(
                "sd-card",
                read(0, 0, 4 * KIB),
                write(1000 * MS, 4 * KIB, 4 * KIB),
                read(2000 * MS, 4 * KIB, 4 * KIB),
                write(3000 * MS, 8 * KIB, 4 * KIB)))
        .containsExactly(
            565_368, 1000 * MS + 116_009_281, 2000 * MS + 269_156, 3000 * MS + 1_148_488);
  }

  @Test
  void sdCardRoundsSizesUp() {
    assertThat(completions("sd-card", read(0, 0, 4 * KIB + 512)))
        .containsExactly(628_212); // 1/1591.82
  }

  @Test
  void sdCardSplitsLongRequestsOverItsChannels() {
    long randomNs = 1_511_739; // 1/661.49
    long sequentialNs = 1_390_144; // 1/719.35
    assertThat(completions("sd-card", read(0, 0, 1024 * KIB)))
        .containsExactly(randomNs + 15 * sequentialNs);
    assertThat(completions("sd-card,channels=4", read(0, 0, 1024 * KIB)))
        .containsExactly(randomNs + 3 * sequentialNs);
  }

  @Test
  void countersFollowTheSpeedAndRestart() {
    DeviceModel model = Device.parse("fixed,latency=1s,speed=4").newModel();
    completions(model, List.of(read(0, 0, 512), read(0, 0, 512)), () -> 1);
    assertThat(model.counters())
        .isEqualTo(Map.of("transfers", 2L, "queue_seconds", 0.25, "service_seconds", 0.5));
    model.resetCounters();
    assertThat(model.counters()).containsEntry("transfers", 0L);
  }
}
