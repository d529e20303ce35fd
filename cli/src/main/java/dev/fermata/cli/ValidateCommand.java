package dev.fermata.cli;

import dev.fermata.device.Device;
import dev.fermata.input.UserException;
import dev.fermata.lab.validate.MeasuredDrive;
import dev.fermata.lab.validate.PublishedFigure;
import dev.fermata.replay.TraceComparison;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "validate",
    description =
        "Compare the models with published figures and with traces measured on real drives.")
final class ValidateCommand implements Callable<Integer> {
  /** Where a project's checkout may have DiskSim's validation data beside it. */
  private static final String DATA_BESIDE_CLONE = "../../../../../shared/data/disksim";

  @Mixin private DiskOptions disks;

  @Parameters(
      paramLabel = "PATH",
      arity = "0..1",
      description =
          "A directory of NAME.parv and NAME.trace files, such as DiskSim's 'valid'; or, with --disk, one trace that has measured times.")
  private @Nullable Path path;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Write report.html and summary.json there.")
  private @Nullable Path out;

  private final Validation found = new Validation();

  @Override
  public Integer call() throws IOException {
    ResultFiles files = new ResultFiles(out, Optional.empty());
    if (path != null && Files.isDirectory(path) && !disks.isGiven()) {
      compareDrives(path);
    } else if (path != null && disks.isGiven()) {

      for (Device device : disks.devices(Fermata::note)) {
        found.add(
            device.spec(), TraceComparison.replay(device, path, Fermata::note), Optional.empty());
      }
    } else if (path == null && !disks.isGiven()) {
      for (PublishedFigure figure : PublishedFigure.ALL) {
        found.add(figure, figure.simulate());
      }
      Path beside = Fermata.libraryDirectory().resolve(DATA_BESIDE_CLONE).normalize();
      System.out.println();
      if (Files.isDirectory(beside)) {
        compareDrives(beside);
      } else {
        System.out.println(
            "For the measured drives, give the directory with DiskSim's validation files.");
      }
    } else {
      throw new UserException(
          "give a directory of NAME.parv and NAME.trace files, or --disk and one trace");
    }
    files.writeSummary(found::writeJson, found::toPage);
    return 0;
  }

  private void compareDrives(Path directory) throws IOException {
    List<MeasuredDrive> drives = MeasuredDrive.findIn(directory);
    if (drives.isEmpty()) {
      throw new UserException(
          directory + " has no NAME.parv with a NAME.trace; give DiskSim's 'valid' directory");
    }

    for (MeasuredDrive drive : drives) {
      try {
        Device device = drive.device();
        TraceComparison.Times times = TraceComparison.replay(device, drive.trace(), Fermata::note);
        found.add(drive.name(), times, drive.diskSim(times.measuredNs()));
        device.blueprint().warnings().forEach(Fermata::note);
        if (!drive.conditions().isEmpty()) {
          Fermata.note(
              drive.name()
                  + " runs with "
                  + drive.conditions().substring(1)
                  + ", as it was measured");
        }
      } catch (UserException e) {
        Fermata.note(drive.name() + " is left out: " + e.getMessage());
      }
    }
  }
}
