package dev.fermata.device.flash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.fermata.config.UserException;
import dev.fermata.device.Device;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.Drive;
import dev.fermata.model.Operation;
import dev.fermata.model.blueprint.Remarks;
import dev.fermata.model.probe.ModelTarget;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SsdTest {
  private static final int UNIT = 4096;
  private static final String SMALL =
      "nvme-ssd,size=1GiB,channels=2,dies-per-channel=2,planes=1,write-buffer=256KiB";
  private static final int UNITS = (1 << 30) / UNIT;

  /** One drive, served one request at a time. */
  private static final class Bench {
    final Remarks remarks;
    final DeviceModel model;
    final ModelTarget drive;
    final Random random = new Random(1);

    Bench(String spec) {
      Device device = Device.parse(spec);
      remarks = device.blueprint().remarks();
      model = device.newModel();
      drive = new ModelTarget(model, device.traits().sizeBytes());
    }

    /** Returns the mean response. The counters then cover these requests alone. */
    double run(Operation operation, int requests, java.util.function.IntSupplier units) {
      model.resetCounters();
      return IntStream.range(0, requests)
          .mapToLong(_ -> drive.perform(operation, (long) units.getAsInt() * UNIT, UNIT))
          .average()
          .orElseThrow();
    }

    double writeAtRandom(int requests, int withinUnits) {
      return run(Operation.WRITE, requests, () -> random.nextInt(withinUnits));
    }

    /** Nine writes in ten go to a tenth of the drive. */
    void writeSkewed(int requests) {
      run(
          Operation.WRITE,
          requests,
          () -> random.nextInt(10) == 0 ? random.nextInt(UNITS) : random.nextInt(UNITS / 10));
    }

    double counter(String name) {
      return model.counters().get(name).doubleValue();
    }

    void perform(Operation operation, long offsetBytes, long lengthBytes) {
      for (long i = 0; i < 64; i++) {
        drive.perform(operation, (i << 20) + offsetBytes, lengthBytes);
      }
    }

    List<String> warnings() {
      return remarks.warningsAfter(model.counters());
    }

    double amplification() {
      return counter("write_amplification");
    }
  }

  /** A victim's valid share v satisfies v = exp(-(1 + spare)(1 - v)) (Desnoyers, 2012). */
  private static double analyticalAmplification(double spare) {
    double valid = 0;
    for (int i = 0; i < 10_000; i++) {
      valid = Math.exp(-(1 + spare) * (1 - valid));
    }
    return 1 / (1 - valid);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.07, 0.15, 0.28})
  void greedyCollectionSettlesAtTheAnalyticalAmplification(double spare) {
    Bench full = new Bench(SMALL + ",over-provisioning=" + spare);
    full.writeAtRandom(4 * UNITS, UNITS);
    full.writeAtRandom(UNITS, UNITS);

    assertThat(full.amplification()).isCloseTo(analyticalAmplification(spare), withinPercentage(5));

    Bench steady = new Bench(SMALL + ",precondition=steady,over-provisioning=" + spare);
    steady.writeAtRandom(UNITS / 4, UNITS);
    assertThat(steady.amplification())
        .as("a steady drive, from its start")
        .isCloseTo(full.amplification(), withinPercentage(5));
  }

  @Test
  void aFreshDriveFallsOffACliff() {
    Bench bench = new Bench(SMALL + ",precondition=empty");
    double freshNs = bench.writeAtRandom(UNITS, UNITS);
    assertThat(bench.counter("erases")).isZero();
    assertThat(bench.counter("gc_seconds")).isZero();
    bench.writeAtRandom(UNITS, UNITS);
    assertThat(bench.writeAtRandom(UNITS, UNITS)).isGreaterThan(3 * freshNs);
    assertThat(bench.counter("erases")).isPositive();
    assertThat(bench.counter("gc_seconds")).isPositive();
  }

  @Test
  void trimLowersAmplification() {
    Bench kept = new Bench(SMALL + ",precondition=steady");
    Bench trimmed = new Bench(SMALL + ",precondition=steady");
    trimmed.drive.perform(Operation.DISCARD, 3L * UNITS / 4 * UNIT, (long) UNITS / 4 * UNIT);
    for (int pass = 0; pass < 2; pass++) {
      kept.writeAtRandom(UNITS, 3 * UNITS / 4);
      trimmed.writeAtRandom(UNITS, 3 * UNITS / 4);
    }
    assertThat(trimmed.amplification())
        .isCloseTo(analyticalAmplification(1.125 / 0.75 - 1), withinPercentage(5))
        .isLessThan(kept.amplification() / 2);
  }

  @Test
  void costBenefitBeatsGreedyOnSkewedWrites() {
    Bench greedy = new Bench(SMALL + ",wear-gap=0");
    Bench costBenefit = new Bench(SMALL + ",wear-gap=0,gc=cost-benefit");
    for (int pass = 0; pass < 2; pass++) {
      greedy.writeSkewed(2 * UNITS);
      costBenefit.writeSkewed(2 * UNITS);
    }
    assertThat(costBenefit.amplification()).isLessThan(0.95 * greedy.amplification());
  }

  @Test
  void wearLevellingBringsColdBlocksIntoUse() {
    Bench uneven = new Bench(SMALL + ",wear-gap=0");
    Bench level = new Bench(SMALL + ",wear-gap=4");
    uneven.writeAtRandom(16 * UNITS, UNITS / 20);
    level.writeAtRandom(16 * UNITS, UNITS / 20);

    assertThat(uneven.counter("least_erase_count")).isZero();
    assertThat(level.counter("least_erase_count")).isPositive();
    assertThat(level.counter("most_erase_count"))
        .isLessThan(uneven.counter("most_erase_count") / 2);
  }

  @Test
  void aMissInTheMappingCacheCostsAFlashRead() {
    Bench whole = new Bench(SMALL);
    Bench cached = new Bench(SMALL + ",mapping-cache=64KiB");
    double wholeNs = whole.run(Operation.READ, 2000, () -> whole.random.nextInt(UNITS));
    assertThat(cached.run(Operation.READ, 2000, () -> cached.random.nextInt(UNITS)))
        .isGreaterThan(1.5 * wholeNs);
    assertThat(cached.run(Operation.READ, 2000, () -> cached.random.nextInt(1000)))
        .isCloseTo(wholeNs, withinPercentage(5));
    assertThat(whole.counter("mapping_misses")).isZero();
  }

  @Test
  void aReadWaitsForAProgramUnlessItSuspendsIt() {
    String oneDie = "nvme-ssd,size=1GiB,channels=1,dies-per-channel=1,read-jitter=0s,suspend=";
    Drive.Arrival[] load = {Drive.write(0, 0, 64 << 10), Drive.read(500_000, 1 << 20, UNIT)};
    assertThat(Drive.completions(oneDie + false, load)[1]).isBetween(2_700_000L, 3_100_000L);
    assertThat(Drive.completions(oneDie + true, load)[1]).isBetween(500_000L, 700_000L);
  }

  @Test
  void aFlushWaitsForFlashOnlyWithoutPowerLossProtection() {
    Drive.Arrival[] load = {Drive.write(0, 0, UNIT), Drive.flush(100_000)};
    assertThat(Drive.completions("nvme-ssd", load)[1]).isLessThan(110_000);
    assertThat(Drive.completions("nvme-ssd,power-loss-protection=false", load)[1])
        .isGreaterThan(2_700_000);
  }

  @Test
  void anEmptyDriveReadsWithoutTouchingFlash() {
    Drive.Arrival read = Drive.read(0, 0, UNIT);
    assertThat(
            Drive.completions("nvme-ssd,read-jitter=0s", read)[0]
                - Drive.completions("nvme-ssd,read-jitter=0s,precondition=empty", read)[0])
        .isGreaterThan(45_000);
  }

  @Test
  void aSteadyDriveThatCannotFitIsRefusedWithTheRemedy() {
    assertThatThrownBy(() -> Device.parse("nvme-ssd,size=6TB,precondition=steady"))
        .isInstanceOf(UserException.class)
        .hasMessageContaining("size=32GB");
  }

  /** At 64 TB, 72 TB of flash in at most 1.8 billion units make a unit 64 KiB. */
  @ParameterizedTest
  @CsvSource({
    "size=1TB, 0, 4096, 1, ''",
    "size=64TB, 0, 65536, 1, ''",
    "size=64TB, 0, 4096, 16, size=1TB",
    "'size=64TB,speed=2,layers=deadline', 0, 4096, 16, size=1TB",
    "size=64TB, 4096, 65536, 2, size=1TB",
    "'size=1TB,mapping-unit=16KiB', 0, 4096, 4, leave that key out",
    "size=1TB, 0, 512, 8, Align",
    "size=1TB, 512, 4096, 2, Align",
    "'size=100GB,mapping-unit=512B', 512, 512, 1, ''"
  })
  void amplificationCountsTheWholeOfAUnitThatIsPartlyWritten(
      String keys, long offsetBytes, long lengthBytes, int factor, String remedy) {
    Bench bench = new Bench("nvme-ssd," + keys);
    bench.perform(Operation.WRITE, offsetBytes, lengthBytes);
    assertThat(bench.amplification()).isEqualTo(factor);
    assertThat(bench.counter("flash_bytes_written")).isEqualTo(64.0 * lengthBytes * factor);
    assertThat(bench.remarks.highlights(bench.model.counters()))
        .containsExactly("write amplification " + factor + ".00");
    if (remedy.isEmpty()) {
      assertThat(bench.warnings()).isEmpty();
    } else {
      assertThat(bench.warnings())
          .singleElement()
          .asString()
          .contains("programmed " + factor + ".0 times", remedy);
    }
    bench.model.resetCounters();
    assertThat(bench.warnings()).isEmpty();
    assertThat(bench.remarks.highlights(bench.model.counters())).isEmpty();
  }

  @Test
  void smallReadsOfLargeUnitsAreWarnedOfIfTheyReachTheFlash() {
    Bench full = new Bench("nvme-ssd,size=64TB");
    Bench empty = new Bench("nvme-ssd,size=64TB,precondition=empty");
    Bench usual = new Bench("nvme-ssd");
    Stream.of(full, empty, usual).forEach(bench -> bench.perform(Operation.READ, 0, 2048));
    assertThat(full.warnings()).singleElement().asString().contains("fetched 32.0 times", "64KiB");
    assertThat(empty.warnings()).isEmpty();
    assertThat(usual.warnings()).isEmpty();
  }
}
