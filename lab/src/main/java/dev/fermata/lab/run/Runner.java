package dev.fermata.lab.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.config.OptionList;
import dev.fermata.config.Options;
import dev.fermata.config.UserException;
import dev.fermata.device.Device;
import dev.fermata.fs.FileSystemType;
import dev.fermata.guest.GuestRoot;
import dev.fermata.guest.HostCosts;
import dev.fermata.guest.Outcome;
import dev.fermata.guest.Parking;
import dev.fermata.guest.Preflight;
import dev.fermata.guest.Resumption;
import dev.fermata.guest.Run;
import dev.fermata.guest.RunOptions;
import dev.fermata.guest.RunSettings;
import dev.fermata.host.Kernel;
import dev.fermata.lab.DiskOptions;
import dev.fermata.lab.Installation;
import dev.fermata.lab.KernelChoice;
import dev.fermata.lab.Kernels;
import dev.fermata.lab.MessageLog;
import dev.fermata.lab.Observer;
import dev.fermata.lab.OpenDisks;
import dev.fermata.lab.report.ResultFiles;
import dev.fermata.lab.root.Roots;
import dev.fermata.park.ParkDirectory;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** One run of a program, whose settings have been checked. */
public final class Runner {
  public static final OptionList OPTIONS = new OptionList(DiskOptions.ALL, RunOptions.ALL);

  private final Installation installation;
  private final MessageLog transcript;
  private final RunSettings settings;
  private final Optional<ParkedSettings> parked;
  private final Optional<Resumption> resumption;

  /**
   * Takes the program and its arguments as bytes, which need not be text in any locale. A guest
   * that is resumed needs none.
   */
  public Runner(Installation installation, Options given, List<byte[]> command, Observer observer) {
    this(installation, given, command, observer, UnaryOperator.identity());
  }

  /** The same, on other devices than those that the options name. */
  public Runner(
      Installation installation,
      Options given,
      List<byte[]> command,
      Observer observer,
      UnaryOperator<List<Device>> changeDevices) {
    if (command.isEmpty() && !given.has(RunOptions.RESUME) && !given.has(RunOptions.ROOT)) {
      throw new UserException("there is nothing to run; give a COMMAND after --");
    }
    this.installation = installation;
    transcript = new MessageLog(observer);
    transcript.tell(given.check(OPTIONS));
    parked = given.find(RunOptions.RESUME).map(ParkedSettings::new);
    Options options = parked.map(earlier -> earlier.under(given)).orElse(given);
    List<Device> devices =
        changeDevices.apply(DiskOptions.devices(options, transcript)).stream()
            .map(device -> parked.isPresent() ? ParkedSettings.withoutBase(device) : device)
            .toList();
    Optional<GuestRoot> root =
        options.find(RunOptions.ROOT).map(path -> Roots.open(path, transcript));
    settings =
        new RunSettings(
            command.isEmpty()
                ? parked.map(ParkedSettings::command).orElseGet(() -> commandOf(root.orElseThrow()))
                : command,
            devices,
            parked.isPresent() ? options : withFileSystem(options, devices),
            installation.nativeDirectory(),
            root);
    KernelChoice _ =
        KernelChoice.of(options, settings.hasZonedDisk()); // One that cannot serve is refused now.
    resumption =
        parked.map(earlier -> earlier.plan(given, devices, !command.isEmpty(), transcript));
    Preflight.checkSettings(settings, transcript::note);
    if (options.has(RunOptions.PARK) && !devices.stream().allMatch(Device::canBeSaved)) {
      transcript.note(
          "the state of a plug-in without saveOrRestore, a program or a watch layer cannot be parked, so the devices will start afresh when the guest is resumed");
    }
  }

  private static List<byte[]> commandOf(GuestRoot root) {
    if (root.command().isEmpty()) {
      throw new UserException("the root has no command of its own; give a COMMAND after --");
    }
    return root.command().stream().map(word -> word.getBytes(UTF_8)).toList();
  }

  private Options withFileSystem(Options options, List<Device> devices) {
    Stream<Device> mounted =
        devices.stream().limit(options.find(RunOptions.NODES).map(List::size).orElse(1));
    if (mounted.allMatch(device -> device.traits().zones().isEmpty())
        || options.has(RunOptions.FILE_SYSTEM)) {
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

  public RunSettings settings() {
    return settings;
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
    if (parked.isPresent()) {
      parked.get().checkHost(kernel, !settings.clock().isCounted(), transcript);
    }
    boolean calibrated = kernel.isFermatas() && !settings.clock().isCounted();
    return run(
        settings,
        streams,
        out,
        beforeBoot,
        calibrated
            ? new Calibration(installation, kernel, resumption.map(Resumption::library)).costs()
            : HostCosts.NONE);
  }

  /** A parked command's streams must suit whichever run resumes it, and so are pipes. */
  private boolean mayHaveTerminal() {
    return !settings.options().has(RunOptions.PARK)
        && resumption.map(Resumption::hasNewCommand).orElse(true);
  }

  /** Runs on this machine library, which adds these costs, and writes no files. */
  RunResult calibrate(Streams streams, Consumer<Run> beforeBoot, HostCosts costs, Path library)
      throws IOException {
    return run(settings.withLibrary(library), streams, Optional.empty(), beforeBoot, costs);
  }

  private RunResult run(
      RunSettings settings,
      Streams streams,
      Optional<Path> out,
      Consumer<Run> beforeBoot,
      HostCosts costs)
      throws IOException {
    Kernel kernel = kernel();
    GuestConsole surroundings =
        new GuestConsole(
            mayHaveTerminal() ? streams : streams.withoutTerminal(streams.input()),
            transcript,
            request -> Kernels.provideModule(kernel, request, transcript));
    boolean mayLosePower = settings.options().has(RunOptions.POWER_CUT);
    try (ParkDirectory place = settings.find(RunOptions.PARK).map(ParkDirectory::new).orElse(null);
        ResultFiles files = new ResultFiles(out);
        OpenDisks disks = new OpenDisks(devices(), transcript, files.alerts(), mayLosePower)) {
      if (place != null) {
        ParkedSettings.describe(settings, kernel, parked, place.description());
      }
      Parking parking = new Parking(Optional.ofNullable(place), resumption);
      Run run = new Run(settings, kernel, disks.list(), surroundings, parking);
      beforeBoot.accept(run);
      disks.keepNewStores();
      Run.Result ended = run.execute(files.openRunLogs(), costs);
      RunResult result =
          new RunResult(
              settings,
              kernel,
              ended,
              surroundings.withOutputFailure(ended.outcome()),
              transcript.warnings());
      disks.finish();
      if (result.isExplained()) {
        files.writeTimeline(result::writeTimeline);
      }
      files.write(result);
      return result;
    }
  }
}
