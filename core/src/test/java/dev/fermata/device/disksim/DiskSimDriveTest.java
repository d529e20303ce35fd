package dev.fermata.device.disksim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.fermata.config.UserException;
import dev.fermata.device.Device;
import dev.fermata.model.Drive;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DiskSimDriveTest {
  @TempDir Path directory;

  private String toy(String... changes) throws IOException {
    return ToyDrive.save(directory, changes);
  }

  private String save(String name, String text) throws IOException {
    return Files.writeString(directory.resolve(name), text).toString();
  }

  /** Takes off the half turn and the one sector. */
  private static double seekMs(String spec, long cylinder) {
    return Drive.completions(spec, Drive.read(0, cylinder * 200 * 512, 512))[0] / 1e6 - 5.1;
  }

  private static void assertRefused(String spec, String... parts) {
    assertThatThrownBy(() -> Device.parse(spec))
        .isInstanceOf(UserException.class)
        .hasMessageContainingAll(parts);
  }

  @ParameterizedTest
  @CsvSource({
    "constant, 500, 3", "extracted, 51, 2", "extracted, 2201, 5.1", "linear, 1000, 6",
        "linear, 2000, 9.0015", "curve, 1, 1",
    "curve, 751, 5.4167", "hpl, 1, 2.5", "hpl, 100, 7", "hpl, 1000, 10", "hplplus10, 10, 1.9",
        "hplplus10, 16, 4"
  })
  void everySeekType(String type, long cylinder, double expectedMs) throws IOException {
    assertThat(seekMs(toy("Seek type = " + type), cylinder)).isCloseTo(expectedMs, within(0.001));
  }

  @Test
  void everyAccessTimeType() throws IOException {
    assertThat(
            Drive.completions(toy("Access time type = constant"), Drive.read(0, 512_000, 512_000)))
        .containsExactly(7_000_000);
    assertThat(
            Drive.completions(
                toy("Access time type = trackSwitchPlusRotation"), Drive.read(0, 240 * 512, 512)))
        .containsExactly(4_100_000);
  }

  /** 600,000 physical sectors, two spares in each region, and three slips. */
  @ParameterizedTest
  @CsvSource({
    "0, 599997",
    "1, 599800",
    "2, 594000",
    "3, 588000",
    "4, 593997",
    "5, 594000",
    "6, 593997",
    "7, 599995",
    "8, 599400",
    "9, 599998",
    "10, 599995"
  })
  void everySparingSchemeLeavesItsCapacity(int scheme, long sectors) throws IOException {
    Device device =
        Device.parse(
            toy(
                "Sparing scheme used = " + scheme,
                "Number of spares = 2",
                "Rangesize for sparing = 10",
                "slips = [50, 2050, 4050]",
                "Block count = 600000"));
    assertThat(device.traits().sizeBytes()).isEqualTo(sectors * 512);
    assertThat(device.blueprint().warnings())
        .singleElement()
        .asString()
        .contains("Block count is 600000");
  }

  private String fourthGeneration(String remaps) throws IOException {
    String layout =
        """
        dm_layout_g4 { TP = [0, 99, 100],
          IDX = [[0, 0, 0.0, 100, 1, 0.1, 500, 5, TRACK, 0, 0,  500, 4, 0.5, 100, 1, 0.1, 500, -5, TRACK, 0, 1],
                 [0, 0, 0.0, 1000, 5, 0.0, 600000, 3000, IDX, 0]],
          Slips = [10, 5], Remaps = [%s] },
        Mechanical\
        """
            .formatted(remaps);
    String file = toy("Access time type = trackSwitchPlusRotation");
    save(
        "toy.diskspecs",
        Files.readString(Path.of(file)).replaceFirst("(?s)dm_layout_g1 .*Mechanical", layout));
    return file;
  }

  @Test
  void readsAFourthGenerationLayout() throws IOException {
    String file = fourthGeneration("");
    // Sector 600 slips to 605, on the second track of the second surface: 0.5 + 0.1 + 0.05 of a
    // turn.
    assertThat(Drive.completions(file, Drive.read(0, 600 * 512, 512))).containsExactly(6_600_000);
  }

  @Test
  void remappedSectorsAreReadFromTheirSparesAndTheNextIsNot() throws IOException {
    String file = fourthGeneration("600, 2, 0, 0, 25, 100");
    // Sector 601 is the second spare, at 0.26 of a turn. Sector 602 still slips to 607.
    assertThat(Drive.completions(file, Drive.read(0, 601 * 512, 512))).containsExactly(2_700_000);
    assertThat(Drive.completions(file, Drive.read(0, 602 * 512, 512))).containsExactly(6_800_000);
  }

  @Test
  void sparesAtTheEndOfTheDiskComeFromTheLastZoneOnly() throws IOException {
    String zone =
        "dm_layout_g1_zone { First cylinder number = 3000, Last cylinder number = 3000, Blocks per track = 50, Number of spares = 7 }";
    Path file = Path.of(toy("Sparing scheme used = 7; Number of spares = 2; Block count = 700000"));
    save("toy.diskspecs", Files.readString(file).replaceFirst("}\\s+]", "}, " + zone + "]"));
    assertThat(Device.parse(file.toString()).traits().sizeBytes())
        .isEqualTo((600_000 + 100 - 7) * 512L);
  }

  /** Saves a drive with a second-generation layout, whose map has these lines after its heading. */
  private String listed(String map) throws IOException {
    String layout =
        """
        dm_layout_g2 { Layout Map File = toy.map, Zones = [ dm_layout_g2_zone {
          First cylinder number = 0, Last cylinder number = 1, First LBN = 0, Last LBN = 298,
          Blocks per track = 100, Zone Skew = 5, Skew for track switch = 10,
          Skew for cylinder switch = 40 } ] },
        Mechanical\
        """;
    save("toy.map", "MAKER\nMODEL\n2 cylinders, 100 rot, 2 heads\n" + map);
    Path file = Path.of(toy("Access time type = trackSwitchPlusRotation; Block count = 299"));
    return save(
        "toy.diskspecs",
        Files.readString(file).replaceFirst("(?s)dm_layout_g1 .*Mechanical", layout));
  }

  @Test
  void readsASecondGenerationLayout() throws IOException {
    String file =
        listed(
            """
            lbn 0 --> cyl 0, head 0, sect 0, seqcnt 99
            lbn 100 --> cyl 0, head 1, sect 0, seqcnt 19
            lbn 120 --> cyl 0, head 1, sect 21, count 79
            lbn 199 --> cyl 1, head 1, sect 0, seqcnt 99
            Defect at cyl 0, head 1, sect 20
            """);
    assertThat(Device.parse(file).blueprint().warnings()).isEmpty();
    // The tracks start at 0.5, 1.5 and 5.5 ms, and the second has a gap of one sector.
    assertThat(ToyDrive.lastMs(file, "r 0 10 1")).isEqualTo(1.6);
    assertThat(ToyDrive.lastMs(file, "r 0 119 2")).isEqualTo(3.7);
    assertThat(ToyDrive.lastMs(file, "r 0 200 1")).isEqualTo(5.7);
  }

  @Test
  void aBadMapIsRefusedWithItsLine() throws IOException {
    assertRefused(listed(""), "no line that starts with 'lbn'");
    assertRefused(listed("lbn 0 --> cyl 0"), "toy.map:4", "write a run as in");
    assertRefused(
        listed("lbn 5 --> cyl 0, head 0, sect 0, seqcnt 9"), "toy.map:4", "start at lbn 0");
    assertRefused(listed("lbn 0 --> cyl 2, head 0, sect 0, seqcnt 9"), "no zone has cylinder 2");
    assertRefused(listed("lbn 0 --> cyl 0, head 0, sect 50, seqcnt 50"), "toy.map:4", "0 to 49");
  }

  @Test
  void aParameterFileAddsItsBusAndTheUserHasTheLastWord() throws IOException {
    toy();
    String file =
        save(
            "system.parv",
            """
            disksim_bus BUS { Read block transfer time = 2 }
            source toy.diskspecs
            instantiate [ disk0 .. disk3 ] as TOY
            topology disksim_iodriver driver0 [ disksim_bus bus0 [ disksim_disk disk0 [] ] ]
            """);
    assertThat(seekMs(file, 1)).isCloseTo(3 + 2, within(0.001));
    assertThat(seekMs(file + ",bus-rate=unlimited,command-overhead=1ms", 1))
        .isCloseTo(3 + 1, within(0.001));
    assertThat(
            Device.parse(save("copy.toml", String.join("\n", Device.parse(file).listing())))
                .listing())
        .isEqualTo(Device.parse(file).listing());
  }

  @Test
  void whatIsNotModelledIsNamed() throws IOException {
    assertThat(Device.parse(toy()).blueprint().warnings()).isEmpty();
    toy("Preseeking level = 2, Warp factor = 9", "Max queue length = 8", "Scheduling policy = 2");
    assertThat(
            Device.parse(
                    save(
                        "a.parv",
                        "disksim_ctlr C { Scale for delays = 1.0 }\nsource toy.diskspecs"))
                .blueprint()
                .warnings())
        .hasSize(4)
        .anyMatch(warning -> warning.endsWith("a.parv:1: 'Scale for delays = 1.0' is not modelled"))
        .anyMatch(warning -> warning.contains("toy.diskspecs:47: 'Preseeking level = 2'"))
        .anyMatch(warning -> warning.contains("Warp factor"))
        .anyMatch(warning -> warning.contains("sstf stands in"));
  }

  @Test
  void letterCaseAndEncodingDoNotMatter() throws IOException {
    String shouted =
        Files.readString(Path.of(toy())).toUpperCase(Locale.ROOT).replace("\n", "\r\n\r\n");
    Path file =
        Files.write(directory.resolve("TOY.DISKSPECS"), shouted.getBytes(StandardCharsets.UTF_16));
    assertThat(seekMs(file.toString(), 9)).isCloseTo(3, within(0.001));
  }

  @Test
  void badFilesAreRefusedWithTheirLine() throws IOException {
    assertRefused(toy("Blocks per track = many"), "toy.diskspecs:15", "not a number");
    assertRefused(toy("Seek type = extractd"), "toy.diskspecs:28", "did you mean 'extracted'");
    assertRefused(toy("defects = [1]"), "toy.diskspecs:22", "multiple of 2");
    assertRefused(toy() + ",size=1TB", "layout holds 256MB");
    assertRefused(save("cut.parv", "disksim_disk X {\n Model = "), "cut.parv:2", "end of the file");
    assertRefused(save("none.parv", "disksim_bus B { }"), "no disksim_disk block");
    assertRefused(save("lost.parv", "source gone.diskspecs"), "lost.parv:1", "no such file");
    assertRefused(save("loop.parv", "source loop.parv"), "sourcing itself");
    assertRefused(save("deep.parv", "a b { c = " + "[\n".repeat(100_000)), "nested more than 64");
    assertRefused(save("long.parv", "x".repeat(1 << 20)), "long.parv:1", "longer than 256KiB");
  }
}
