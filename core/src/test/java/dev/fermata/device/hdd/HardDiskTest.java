package dev.fermata.device.hdd;

import static dev.fermata.model.Drive.flush;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.fermata.device.Device;
import dev.fermata.model.ClosedLoop;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.Drive;
import dev.fermata.model.Drive.Arrival;
import dev.fermata.model.Operation;
import dev.fermata.model.Request;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Worked by hand on a drive whose turn takes 10 ms and whose sector takes 0.1 ms. */
class HardDiskTest {
  private static final String TOY =
      """
      model = "hdd"
      size = "102400000B" # 1,000 cylinders of 200 sectors
      rpm = 6000
      heads = 2
      zone-sectors = [100]
      seek-boundary = 1
      seek-formula = ["0", "0", "1ms", "10us"]
      head-switch = "0.5ms"
      skew = "0"
      """;

  @TempDir Path directory;

  private record ForcedWrite(
      Operation operation, long offsetBytes, long lengthBytes, boolean forceUnitAccess)
      implements Request {}

  private static Arrival read(double atMs, long sector, long sectors) {
    return Drive.read(Math.round(atMs * 1e6), sector * 512, sectors * 512);
  }

  private static Arrival write(double atMs, long sector, long sectors) {
    return Drive.write(Math.round(atMs * 1e6), sector * 512, sectors * 512);
  }

  private String toy(String overrides) throws IOException {
    return Files.writeString(directory.resolve("toy.toml"), TOY) + overrides;
  }

  private double[] milliseconds(String overrides, Arrival... arrivals) throws IOException {
    return LongStream.of(Drive.completions(toy(overrides), arrivals))
        .mapToDouble(ns -> Math.round(ns / 1e3) / 1e3)
        .toArray();
  }

  @Test
  void seeksThenWaitsForTheSector() throws IOException {
    // Cylinder 200 is reached at 3 ms: in time for sector 31, and a turn late for sector 29.
    assertThat(milliseconds("", read(0, 200 * 200 + 31, 4))).containsExactly(3.5);
    assertThat(milliseconds("", read(0, 200 * 200 + 29, 4))).containsExactly(13.3);
    assertThat(milliseconds(",command-overhead=0.2ms", read(0, 200 * 200 + 31, 4)))
        .containsExactly(13.5);
  }

  @Test
  void skewSavesATurnAtAHeadSwitch() throws IOException {
    assertThat(milliseconds("", read(0, 90, 20))).containsExactly(21);
    assertThat(milliseconds(",skew=0.6ms", read(0, 90, 20))).containsExactly(11.6);
  }

  @Test
  void writesSettleAfterASeek() throws IOException {
    assertThat(milliseconds(",write-cache=false", write(0, 200 * 200 + 31, 4)))
        .containsExactly(3.5);
    assertThat(milliseconds(",write-cache=false,write-settle=0.2ms", write(0, 200 * 200 + 31, 4)))
        .containsExactly(13.5);
  }

  @Test
  void zeroLatencyAccessTakesOneTurn() throws IOException {
    assertThat(milliseconds("", read(4, 0, 100))).containsExactly(20);
    assertThat(milliseconds(",zero-latency-reads=true", read(4, 0, 100))).containsExactly(14);
  }

  @Test
  void theBusOverlapsThePlatterUnlessTheWatermarkSaysOtherwise() throws IOException {
    assertThat(milliseconds(",bus-rate=2.56MB/s", read(0, 0, 10))).containsExactly(0.1 + 2);
    assertThat(milliseconds(",bus-rate=2.56MB/s,read-watermark=1", read(0, 0, 10)))
        .containsExactly(1 + 2);
    assertThat(milliseconds(",bus-rate=51.2MB/s", read(0, 0, 10))).containsExactly(1.01);
  }

  @Test
  void readAheadServesWhatItHasReachedAndAnotherReadStopsIt() throws IOException {
    assertThat(milliseconds("", read(0, 0, 10), read(5, 20, 10), read(5, 70, 10)))
        .containsExactly(1, 5, 8);
    assertThat(milliseconds(",read-cache=false", read(0, 0, 10), read(5, 20, 10)))
        .containsExactly(1, 13);
    assertThat(
            milliseconds(
                ",read-ahead-on-hit=false",
                read(0, 0, 10),
                read(3, 250, 1),
                read(20, 20, 10),
                read(20, 40, 10)))
        .containsExactly(1, 5.1, 20, 25);
  }

  @Test
  void theLeastRecentlyUsedSegmentIsReplaced() throws IOException {
    Arrival[] reads = {read(0, 0, 1), read(100, 20_050, 1), read(200, 40_050, 1), read(300, 5, 1)};
    assertThat(milliseconds(",cache-segments=3,max-read-ahead=8KiB", reads)[3]).isEqualTo(300);
    assertThat(milliseconds(",cache-segments=2,max-read-ahead=8KiB", reads)[3]).isEqualTo(310.6);
  }

  @Test
  void aFlushWaitsForCachedWritesWhichGoNearestFirst() throws IOException {
    assertThat(milliseconds("", write(0, 80, 10), write(0, 20, 10), flush(0)))
        .containsExactly(0, 0, 9);
    assertThat(milliseconds("", write(0, 80, 10), flush(50_000_000))).containsExactly(0, 50);
  }

  @Test
  void aFullCacheHoldsWritesBack() throws IOException {
    assertThat(milliseconds(",dirty-limit=5KiB", write(0, 20, 10), write(0, 80, 10)))
        .containsExactly(0, 3);
  }

  @Test
  void forcedUnitAccessGoesToThePlatter() throws IOException {
    DeviceModel model = Device.parse(toy("")).newModel();
    model.submit(new ForcedWrite(Operation.WRITE, 80 * 512, 10 * 512, true), 0);
    assertThat(model.nextEventNs()).isEqualTo(9_000_000);
  }

  /** The first request holds the arm at cylinder 500 until 8 ms, while three more queue. */
  @ParameterizedTest
  @CsvSource({
    "fcfs, 123",
    "sstf, 231",
    "c-look, 312",
    "sptf, 321",
    "'sptf,queue-depth=1', 123",
    "'sptf,ageing=1000', 123"
  })
  void theQueueIsOrdered(String order, String expected) throws IOException {
    double[] done =
        milliseconds(
            ",read-cache=false,queue-order=" + order,
            read(0, 500 * 200 + 79, 1),
            read(1, 100 * 200 + 90, 1),
            read(2, 490 * 200 + 50, 1),
            read(3, 550 * 200, 1));
    assertThat(
            IntStream.of(1, 2, 3)
                .boxed()
                .sorted(Comparator.comparingDouble(i -> done[i]))
                .map(String::valueOf)
                .collect(Collectors.joining()))
        .isEqualTo(expected);
  }

  @Test
  void nothingOvertakesAFlush() throws IOException {
    double[] done =
        milliseconds("", read(0, 50, 1), read(0, 900 * 200, 1), flush(0), read(0, 52, 1));
    assertThat(done).isSorted();
  }

  @ParameterizedTest
  @CsvSource({
    "random-read-large, 1",
    "random-write-large, 1",
    "random-write-small, 1",
    "'random-read-large,length=1MiB', 4"
  })
  void aDatasheetDriveStreamsAtItsRate(String profile, int depth) throws IOException {
    String drive =
        Files.writeString(
                directory.resolve("sheet.toml"),
                "model='hdd'\nsize='2TB'\nrpm=5400\naverage-seek='12ms'\nouter-rate='150MB/s'\ncache='16MiB'")
            .toString();
    String load =
        profile + ",sequential=1,requests=" + (profile.contains("small") ? 300_000 : 10_000);
    assertThat(ClosedLoop.of(drive, load, depth).megabytesPerSecond())
        .isCloseTo(150, withinPercentage(2));
  }

  @Test
  void theThreePointCurveMeetsItsThreePoints() {
    SeekCurve curve = SeekCurve.threePoint(1e6, 8e6, 17e6, 10_000);
    double mean =
        IntStream.range(1, 10_000)
            .mapToDouble(distance -> curve.seekNs(distance) * 2 * (10_000 - distance) / 1e8)
            .sum();
    assertThat(curve.seekNs(1)).isEqualTo(1e6);
    assertThat(mean).isCloseTo(8e6, withinPercentage(0.1));
    assertThat(curve.seekNs(9999)).isCloseTo(17e6, withinPercentage(0.1));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "nearline-8t,full-seek=9ms | does not go with the other seek times",
        "cheetah-15k5,average-seek=3ms | exactly one way",
        "cheetah-15k5,track-seek=1ms | no effect without average-seek",
        "cheetah-15k5,outer-rate=1GB/s | exactly one way",
        "cheetah-15k5,cache=0,read-cache=true | set read-cache and write-cache to false"
      })
  void contradictionsAreRefused(String spec, String advice) {
    assertThatThrownBy(() -> Device.parse(spec)).hasMessageContaining(advice);
  }

  @Test
  void theSimpleDiskCachesWhatHasPassedUnderItsHead() throws IOException {
    assertThat(
            milliseconds(
                ",model=simple-hdd",
                read(0, 50, 10),
                read(6, 20, 10),
                read(6, 80, 10),
                read(12, 90, 10)))
        .containsExactly(6, 6, 9, 13);
  }
}
