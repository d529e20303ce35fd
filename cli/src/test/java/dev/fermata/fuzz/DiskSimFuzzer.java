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

/** DiskSim's files: a system, a drive and its seek times, with form feeds between them. */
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
            toy.replace("used = 0", "used = 2")
                .replace("spares = 0", "spares = 2")
                .replace("slips = []", "slips = [5, 250]")
                .replace("defects = []", "defects = [9, 199]"));
    return FuzzedDevices.bytes(
        Stream.concat(seeks, layouts)
            .map(drive -> SYSTEM + "\f" + drive + "\f1, 1.0\n101, 3, 0.2\n"));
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
