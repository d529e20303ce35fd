package dev.fermata.device.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.fermata.device.Device;
import dev.fermata.model.ClosedLoop;
import dev.fermata.model.probe.ModelTarget;
import dev.fermata.workload.learn.ModelBench;
import dev.fermata.workload.learn.ReorderTrainer;
import dev.fermata.workload.learn.Trainer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TableModelTest {
  private static final String RELEASED = "src/test/resources/version-1/table.toml";
  private static final String DRIVE = "cheetah-15k5";

  @TempDir static Path scratch;

  private static DriveTables learn(String spec, int samples) throws IOException {
    Device device = Device.parse(spec);
    long sizeBytes = device.traits().sizeBytes();
    Trainer trainer =
        new Trainer(
            new ModelTarget(device.newModel(), sizeBytes),
            samples,
            true,
            DriveTables.emptyTables(new Axes(sizeBytes)));
    return new ReorderTrainer(new ModelBench(device.newModel(), sizeBytes, 0.2))
        .train(trainer.train().drive());
  }

  @BeforeAll
  static void learnTheDrive() throws IOException {
    Files.writeString(scratch.resolve("table.toml"), learn(DRIVE, 16).toDeviceFile(""));
  }

  /** The times are those that the release gives. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "mixed-read-write-uniform,flush-every=7 | 7646314569",
        "random-write-small,span=64KiB,flush-every=9 | 10620140813"
      })
  void aReleasedFileKeepsItsMeaning(String load, long elapsedNs) throws IOException {
    assertThat(ClosedLoop.of(RELEASED, load + ",requests=2000", 8).elapsedNs())
        .isEqualTo(elapsedNs);
  }

  /** The last two are as ext2 writes: a few nearby places, some of them again, and then a flush. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "random-read-small | 3",
        "random-read-small | 12",
        "random-read-small | 100",
        "random-write-small,span=16MiB,flush-every=6 | 1",
        "random-write-small,span=32MiB,flush-every=3 | 1"
      })
  void aLearnedTablePredictsLoadsThatItDidNotSee(String load, int depth) throws IOException {
    String requests = load + ",requests=6000";
    assertThat(ClosedLoop.of(scratch.resolve("table.toml").toString(), requests, depth).elapsedNs())
        .isCloseTo(ClosedLoop.of(DRIVE, requests, depth).elapsedNs(), withinPercentage(10));
  }

  @Test
  void aDriveWithoutAQueueOrACacheGetsNeither() throws IOException {
    DriveTables plain = learn("ibm-36g,size=1GiB", 1);
    assertThat(plain.savingsUs()).isEmpty();
    assertThat(plain.buffer().writes()).isZero();
    assertThat(scratch.resolve("table.toml")).content().contains("merges-rewrites = true");
  }
}
