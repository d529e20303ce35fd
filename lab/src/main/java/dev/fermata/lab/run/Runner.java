package dev.fermata.lab.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.OptionList;
import dev.fermata.config.Options;
import dev.fermata.config.UserException;
import dev.fermata.device.Device;
import dev.fermata.fs.FileSystemType;
import dev.fermata.guest.HostCosts;
import dev.fermata.guest.Outcome;
import dev.fermata.guest.Preflight;
import dev.fermata.guest.Run;
import dev.fermata.guest.RunOptions;
import dev.fermata.guest.RunSettings;
import dev.fermata.host.Kernel;
import dev.fermata.lab.DiskOptions;
import dev.fermata.lab.Installation;
import dev.fermata.lab.KernelChoice;
import dev.fermata.lab.Observer;
import dev.fermata.lab.OpenDisks;
import dev.fermata.lab.Transcript;
import dev.fermata.lab.report.ResultFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** One run of a program, whose settings have been checked. */
public final class Runner {
  public static final OptionList OPTIONS = new OptionList(DiskOptions.ALL, RunOptions.ALL);

  private final Installation installation;
  private final Transcript transcript;
  private final RunSettings settings;

  /** Takes the program and its arguments as bytes, which need not be text in any locale. */
  public Runner(
      Installation installation, Options options, List<byte[]> command, Observer observer) {
    if (command.isEmpty()) {
      throw new UserException("there is nothing to run; give a program");
    }
    this.installation = installation;
    transcript = new Transcript(observer);
    transcript.tell(options.check(OPTIONS));
    List<Device> devices = DiskOptions.devices(options, transcript);
    settings =
        new RunSettings(
            command,
            devices,
            withFileSystem(options, devices.getFirst()),
            installation.nativeDirectory());
    KernelChoice _ =
        KernelChoice.of(options, settings.hasZonedDisk()); // One that cannot serve is refused now.
    Preflight.checkSettings(settings, transcript::note);
  }

  private Options withFileSystem(Options options, Device first) {
    if (first.traits().zones().isEmpty() || options.has(RunOptions.FILE_SYSTEM)) {
      return options;
    }
    transcript.note(
        "ext4 cannot run on a zoned disk, so /mnt is Btrfs; --fs none leaves the disk raw");
    return options.with(RunOptions.FILE_SYSTEM, FileSystemType.BTRFS);
  }

  /** The same, for a command that is text. */
  public static Runner of(
      Installation installation, Options options, List<String> command, Observer observer) {
    return new Runner(
        installation,
        options,
        command.stream().map(word -> word.getBytes(UTF_8)).toList(),
        observer);
  }

  public List<Device> devices() {
    return settings.devices();
  }

  /** Returns how the run would end, if the program cannot be started and that is known already. */
  public Optional<Outcome> refusal() {
    return Preflight.checkProgram(settings);
  }

  /** Returns the guest's kernel, which is fetched or built if need be. */
  public Kernel kernel() {
    return installation.kernels().forRun(settings.options(), settings.hasZonedDisk(), transcript);
  }

  /** Runs the command, and writes the result files if there is a directory for them. */
  public RunResult run(Streams streams, Optional<Path> out) throws IOException {
    return run(streams, out, _ -> {});
  }

  /** The same, but hands over the run just before it boots, so that it can be interrupted. */
  public RunResult run(Streams streams, Optional<Path> out, Consumer<Run> beforeBoot)
      throws IOException {
    Kernel kernel = kernel();
    boolean calibrated = kernel.isFermatas() && !settings.clock().isCounted();
    return run(
        streams,
        out,
        beforeBoot,
        calibrated ? new Calibration(installation, kernel).costs() : HostCosts.NONE);
  }

  RunResult run(Streams streams, Optional<Path> out, Consumer<Run> beforeBoot, HostCosts costs)
      throws IOException {
    Kernel kernel = kernel();
    GuestSurroundings surroundings = new GuestSurroundings(streams, transcript);
    boolean mayLosePower = settings.options().has(RunOptions.POWER_CUT);
    ResultFiles files = new ResultFiles(out, Optional.empty());
    try (OpenDisks disks = new OpenDisks(devices(), transcript, files.alerts(), mayLosePower);
        files) {
      Run run = new Run(settings, kernel, disks.list(), surroundings);
      beforeBoot.accept(run);
      Run.Result ended = run.execute(files.openRunLogs(), costs);
      RunResult result =
          new RunResult(
              settings,
              kernel,
              ended,
              surroundings.withOutputFailure(ended.outcome()),
              transcript.warnings());
      if (result.isExplained()) {
        files.writeTimeline(result::writeTimeline);
      }
      files.write(result);
      return result;
    }
  }
}
