package dev.fermata.cli;

import dev.fermata.device.Device;
import dev.fermata.input.UserException;
import dev.fermata.validate.MeasuredDrive;
import dev.fermata.validate.PublishedFigure;
import dev.fermata.validate.TraceComparison;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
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

  @Override
  public Integer call() throws IOException {
    if (path != null && Files.isDirectory(path) && !disks.isGiven()) {
      compareDrives(path);
    } else if (path != null && disks.isGiven()) {
      printHeading();
      for (Device device : disks.devices(Fermata::note)) {
        printRow(
            device.spec(),
            TraceComparison.replay(device, path, Fermata::note).compare(),
            Optional.empty());
      }
    } else if (path == null && !disks.isGiven()) {
      compareFigures();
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
    return 0;
  }

  private static void compareFigures() throws IOException {
    System.out.printf(
        "%-14s %-30s %10s %10s %-5s %7s%n", "device", "figure", "published", "model", "", "error");
    for (PublishedFigure figure : PublishedFigure.ALL) {
      double model = figure.simulate();
      System.out.printf(
          Locale.ROOT,
          "%-14s %-30s %10.2f %10.2f %-5s %+6.1f%%%s%n",
          figure.device().replaceFirst(",.*", ""),
          figure.what(),
          figure.published(),
          model,
          figure.metric().unit,
          100 * (model / figure.published() - 1),
          figure.fitted() ? "  fitted" : "");
    }
  }

  private static void compareDrives(Path directory) throws IOException {
    List<MeasuredDrive> drives = MeasuredDrive.findIn(directory);
    if (drives.isEmpty()) {
      throw new UserException(
          directory + " has no NAME.parv with a NAME.trace; give DiskSim's 'valid' directory");
    }
    printHeading();
    for (MeasuredDrive drive : drives) {
      try {
        Device device = drive.device();
        TraceComparison.Times times = TraceComparison.replay(device, drive.trace(), Fermata::note);
        printRow(drive.name(), times.compare(), drive.diskSim(times.measuredNs()));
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

  private static void printHeading() {
    System.out.printf(
        "%-22s %9s %12s %10s %11s %19s%n",
        "drive", "requests", "measured ms", "model ms", "demerit ms", "DiskSim's demerit");
  }

  private static void printRow(
      String name, TraceComparison model, Optional<TraceComparison> diskSim) {
    System.out.printf(
        Locale.ROOT,
        "%-22s %9d %12.3f %10.3f %11.3f %19s%n",
        name,
        model.requests(),
        model.measuredMeanNs() / 1e6,
        model.modelMeanNs() / 1e6,
        model.demeritNs() / 1e6,
        diskSim
            .map(other -> String.format(Locale.ROOT, "%.3f", other.demeritNs() / 1e6))
            .orElse("-"));
  }
}
