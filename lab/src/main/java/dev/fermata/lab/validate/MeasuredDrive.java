package dev.fermata.lab.validate;

import dev.fermata.config.Spec;
import dev.fermata.config.TextFiles;
import dev.fermata.config.UserException;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;
import dev.fermata.device.Device;
import dev.fermata.workload.replay.TraceComparison;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A drive in a directory like DiskSim's {@code valid}: {@code NAME.parv} describes it, {@code
 * NAME.trace} was measured on it, and {@code NAME.disksim-us} may list DiskSim's own service times.
 */
public record MeasuredDrive(String name, Path directory) {
  /** This drive's trace was measured with its caches off, which its parameter file does not say. */
  private static final Map<String, String> CONDITIONS =
      Map.of("Seagate-Cheetah15k5", ",read-cache=false,write-cache=false");

  public static List<MeasuredDrive> findIn(Path directory) {
    try (Stream<Path> files = Files.list(directory)) {
      return files
          .map(file -> file.getFileName().toString())
          .filter(file -> file.endsWith(".trace"))
          .map(file -> new MeasuredDrive(file.substring(0, file.lastIndexOf('.')), directory))
          .filter(drive -> Files.exists(drive.file(".parv")))
          .sorted(Comparator.comparing(MeasuredDrive::name, String.CASE_INSENSITIVE_ORDER))
          .toList();
    } catch (IOException e) {
      throw new UserException("cannot list " + directory, e);
    }
  }

  private Path file(String ending) {
    return directory.resolve(name + ending);
  }

  /** Returns the overrides that put the drive as it was when measured. */
  public String conditions() {
    return CONDITIONS.getOrDefault(name, "");
  }

  public Device device() {
    return Device.parse(Spec.escape(file(".parv").toString()) + conditions());
  }

  public Path trace() {
    return file(".trace");
  }

  /** Returns DiskSim's result on the same trace, if its times are there. */
  public Optional<TraceComparison> diskSim(List<Long> measuredNs) {
    Path file = file(".disksim-us");
    if (!Files.exists(file)) {
      return Optional.empty();
    }
    ValueType<Double> microseconds = ValueTypes.plainNumber(0, 1e12);
    List<Long> timesNs =
        TextFiles.read(file)
            .lines()
            .filter(line -> !line.isBlank())
            .map(line -> Math.round(1000 * microseconds.parse(line)))
            .toList();
    if (timesNs.size() != measuredNs.size()) {
      throw new UserException(
          file + " does not have one time for each request of its trace; correct or remove it");
    }
    return Optional.of(TraceComparison.of(measuredNs, timesNs));
  }
}
