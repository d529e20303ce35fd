package dev.fermata.device.disksim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.fermata.device.Device;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** DiskSim's simple disks and MEMS devices. A later parameter replaces an earlier one. */
class OtherDevicesTest {
  private static final String SIMPLE =
      """
      disksim_simpledisk SD { Block count = 1000, Access time = 5, Command overhead = 0.5,
        Bulk sector transfer time = 0.1, Max queue length = 1, %s }
      """;

  /** It has 500 columns of 4 tracks of 10 rows of 2 blocks. A row takes 1 ms, at 10 mm/s. */
  private static final String MEMS =
      """
      memsmodel_mems SLED { Sled movement X = 50000, Sled movement Y = 100000,
        Bit cell length = 100, Tip sector length = 80, Servo burst length = 20,
        Tip sectors per lbn = 32, Number of usable tips = 256, Simultaneously active tips = 64,
        Sled acceleration X = 100, Sled acceleration Y = 400, Sled access speed = 100000,
        Spring constant factor = 0, Bidirectional access = 1, Layout policy = 7,
        Time before sled inactive = 100, Startup delay = 0.5, %s }
      """;

  @TempDir Path directory;

  private String save(String text) throws IOException {
    return Files.writeString(directory.resolve("devices.specs"), text).toString();
  }

  @ParameterizedTest
  @CsvSource({
    "'', r, 6.5",
    "'', w, 6.5",
    "Bus transaction latency = 0.2, r, 6.9",
    "Bus transaction latency = 0.2, w, 7.1",
    "'Bus transaction latency = 0.2, Never disconnect = 1', r, 6.7",
    "'Bus transaction latency = 0.2, Never disconnect = 1', w, 6.9",
    "'Access time = -1, Constant access time = 2', r, 3.5"
  })
  void aSimpleDiskAddsUpItsTimes(String changes, String operation, double expectedMs)
      throws IOException {
    assertThat(ToyDrive.lastMs(save(SIMPLE.formatted(changes)), operation + " 0 0 10"))
        .isEqualTo(expectedMs);
  }

  @Test
  void aSimpleDiskServesOneRequestAtATimeAndTakesTheFixedModelsKeys() throws IOException {
    String file = save(SIMPLE.formatted("Bus transaction latency = 0.2"));
    assertThat(Device.parse(file).traits().sizeBytes()).isEqualTo(512_000);
    assertThat(Device.parse(file).blueprint().warnings()).isEmpty();
    assertThat(ToyDrive.lastMs(file, "r 0 0 10; r 0 500 10")).isEqualTo(13.8);
    assertThat(ToyDrive.lastMs(file + ",latency=1ms,bandwidth=unlimited", "w 0 0 10")).isEqualTo(1);
  }

  /**
   * Column 0 is 25 micrometres from the centre, which takes 2 sqrt(25e-6 / 100) s = 1 ms. Y takes
   * less, and then the rows pass.
   */
  @ParameterizedTest
  @CsvSource({
    "'', r 0 0 6, 4",
    "Sled acceleration X = 25, r 0 0 2, 3",
    "'Command overhead = 0.3, Bulk sector transfer time = 0.1', r 0 0 2, 2.5",
    "'Settling time constants = 3.1416, Sled resonant frequency = 1000', r 0 0 2, 2.5",
    "'', r 200 0 2, 202.5",
    // A turnaround takes 2 * 0.01 / 400 s, and is all that there is between two tracks.
    "'', r 0 18 4, 3.05",
    // Going back 100 micrometres takes 2 (sqrt(0.01^2 + 400 * 100e-6) + 0.01) / 400 s.
    "Layout policy = 6, r 0 18 4, 4.051",
    // On a reversed track it goes back two rows, or 20 micrometres, for each row.
    "Bidirectional access = 0, r 0 20 4, 3.5"
  })
  void aMemsDeviceMovesItsSled(String changes, String request, double expectedMs)
      throws IOException {
    assertThat(ToyDrive.lastMs(save(MEMS.formatted(changes)), request))
        .isCloseTo(expectedMs, within(0.002));
  }

  @Test
  void aMemsDeviceHoldsItsRowsAndNamesWhatItLacks() throws IOException {
    Device plain = Device.parse(save(MEMS.formatted("")));
    assertThat(plain.traits().sizeBytes()).isEqualTo(500 * 4 * 10 * 2 * 512);
    assertThat(plain.blueprint().warnings()).isEmpty();
    String more =
        "Number of sleds = 2, Prefetch depth = 8, Number of buffer segments = 2, Segment size (in blks) = 8";
    assertThat(Device.parse(save(MEMS.formatted(more))).blueprint().warnings())
        .satisfiesExactly(
            warning -> assertThat(warning).contains("Number of sleds = 2"),
            warning -> assertThat(warning).contains("Prefetch depth = 8"),
            warning -> assertThat(warning).contains("Number of buffer segments = 2"));
  }

  @Test
  void aFileWithSeveralDevicesGivesTheFirstInUseOrTheOneNamed() throws IOException {
    String both = SIMPLE.formatted("") + MEMS.formatted("");
    String file = save(both);
    assertThat(Device.parse(file).blueprint().warnings())
        .singleElement()
        .asString()
        .contains("the first, SD", "drive=SLED");
    assertThat(ToyDrive.lastMs(file + ",drive=sled", "r 0 0 2")).isCloseTo(2, within(0.002));
    assertThatThrownBy(() -> Device.parse(file + ",drive=SLID")).hasMessageContaining("SLED");
    assertThat(ToyDrive.lastMs(save(both + "instantiate [ mems0 ] as SLED"), "r 0 0 2"))
        .isCloseTo(2, within(0.002));
  }

  @Test
  void contradictionsAreRefused() throws IOException {
    String twoTimes = save(SIMPLE.formatted("Constant access time = 2"));
    assertThatThrownBy(() -> Device.parse(twoTimes)).hasMessageContaining("remove one");
    String oddTips = save(MEMS.formatted("Simultaneously active tips = 48"));
    assertThatThrownBy(() -> Device.parse(oddTips))
        .hasMessageContainingAll("devices.specs:1", "a multiple of 32");
  }
}
