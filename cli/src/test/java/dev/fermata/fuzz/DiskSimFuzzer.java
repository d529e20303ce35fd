package dev.fermata.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.fermata.config.Spec;
import dev.fermata.config.TextFiles;
import dev.fermata.device.Device;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** DiskSim's files: a system, a device and its seek times or map, with form feeds between them. */
public final class DiskSimFuzzer implements FuzzTarget {
  private static final List<String> FILES = List.of("system.parv", "toy.diskspecs", "toy.seek");

  private static final String SYSTEM =
      """
      disksim_bus B { Read block transfer time = 0.1 }
      disksim_iodriver D { Use queueing in subsystem = 1, Scheduler = disksim_ioqueue { Scheduling policy = 3 } }
      disksim_logorg L { devices = [ disk0 .. disk1 ] }
      source toy.diskspecs
      instantiate [ disk0 ] as TOY
      topology disksim_bus bus0 [ disksim_disk disk0 [] ]
      """;
  private static final String PATTERNS =
      """
      dm_layout_g4 { TP = [0, 99, 100],
        IDX = [[0, 0, 0.0, 100, 1, 0.1, 500, 5, TRACK, 0, 0,  500, 4, 0.5, 100, 1, 0.1, 500, -5, TRACK, 0, 1],
               [0, 0, 0.0, 1000, 5, 0.0, 600000, 3000, IDX, 0]],
        Slips = [10, 5], Remaps = [20, 2, 2999, 1, 7, 100] },
      Mechanical\
      """;
  private static final String CACHE =
      """
      Enable caching in buffer = 1, Buffer continuous read = 3, Maximum read-ahead (blks) = 64,
      Fast write level = 2, Immediate buffer read = 1, Bulk sector transfer time = 0.01,
      Max queue length = 4\
      """;

  private static final String BUS =
      """
      Enable caching in buffer = 2, Buffer continuous read = 4, Read-ahead over requested = -1,
      Bulk sector transfer time = 0.01, First reselect overhead = 0.2, Extra write disconnect = 1,
      High (read) water mark = 0.5, Low (write) water mark = 0.5, Minimum seek delay = 0.6,
      Max queue length = 1\
      """;
  private static final String LISTED =
      """
      dm_layout_g2 { Layout Map File = toy.seek, Zones = [ dm_layout_g2_zone {
        First cylinder number = 0, Last cylinder number = 1, Blocks per track = 5000 } ] },
      Mechanical\
      """;
  private static final String MAP =
      """
      lbn 0 --> cyl 0, head 0, sect 0, seqcnt 4999
      lbn 5000 --> cyl 1, head 1, sect 8, count 4000
      """;
  private static final String SIMPLE =
      """
      disksim_simpledisk TOY { Block count = 100000, Access time = 5, Command overhead = 0.5,
        Bus transaction latency = 0.1, Max queue length = 2 }
      """;
  private static final String MEMS =
      """
      memsmodel_mems TOY { Sled movement X = 90000, Sled movement Y = 80000, Bit cell length = 50,
        Tip sector length = 80, Tip sectors per lbn = 64, Number of usable tips = 1280,
        Simultaneously active tips = 640, Sled acceleration X = 700, Sled acceleration Y = 600,
        Sled access speed = 400000, Layout policy = 7, Time before sled inactive = 100,
        Settling time constants = 1, Sled resonant frequency = 700, Spring constant factor = 0.5 }
      """;

  @Override
  public List<byte[]> seeds(Path scratch) {
    String toy =
        TextFiles.read(
                Path.of("../core/src/test/resources/dev/fermata/device/disksim/toy.diskspecs"))
            .replace("averageRotation", "trackSwitchPlusRotation")
            .replaceAll("(?m)^ +|#.*", "");
    Stream<String> seeks =
        Stream.of("extracted", "linear", "curve", "hpl", "hplplus10")
            .map(type -> toy.replace("Seek type = constant", "Seek type = " + type));
    Stream<String> layouts =
        Stream.of(
            toy.replaceFirst("(?s)dm_layout_g1 .*Mechanical", PATTERNS),
            toy.replace("Max queue length = 1", CACHE),
            toy.replace("Max queue length = 1", BUS),
            toy.replaceFirst("(?s)dm_layout_g1 .*Mechanical", LISTED),
            SIMPLE,
            MEMS,
            toy.replace("used = 0", "used = 2")
                .replace("spares = 0", "spares = 2")
                .replace("slips = []", "slips = [5, 250]")
                .replace("defects = []", "defects = [9, 199]"));
    return FuzzedDevices.bytes(
        Stream.concat(seeks, layouts)
            .map(drive ->
                SYSTEM
                    + "\f"
                    + drive
                    + "\f"
                    + (drive.contains(LISTED) ? MAP : "1, 1.0\n101, 3, 0.2\n")));
  }

  @Override
  public void parse(byte[] input, Path scratch) throws IOException {
    String text = new String(input, ISO_8859_1);
    if (text.contains("/")) {
      return; // It could name a file outside the scratch directory.
    }
    String[] parts = text.split("\f", FILES.size());
    for (int i = 0; i < FILES.size(); i++) {
      Files.writeString(
          scratch.resolve(FILES.get(i)), i < parts.length ? parts[i] : "", ISO_8859_1);
    }
    FuzzedDevices.exercise(Device.parse(Spec.escape(scratch.resolve(FILES.getFirst()).toString())));
  }

  @Override
  public int shortRun() {
    return 5_000;
  }
}
