package dev.fermata.api;

import dev.fermata.config.Option;
import dev.fermata.config.Options;
import dev.fermata.config.UserException;
import dev.fermata.guest.Outcome;
import dev.fermata.guest.RunOptions;
import dev.fermata.lab.report.ResultFiles;
import dev.fermata.lab.run.Runner;
import dev.fermata.lab.sweep.Plan;
import dev.fermata.linux.Descriptor;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A command in a fresh Linux on simulated disks, as with {@code fermata run}. The first disk is
 * mounted at {@code /mnt}, and formatted if it is blank. The host's files are there too, read-only.
 *
 * {@snippet :
 * Device disk = Device.of("sata-ssd").with("size", "8GiB").storedIn(directory.resolve("disk"));
 * Run.of(Command.shell("echo one >/mnt/a; sync; echo two >/mnt/b"))
 *     .on(disk)
 *     .powerCut(PowerCut.atEnd())
 *     .execute();
 * String survivors = Run.of(Command.of("ls", "/mnt")).on(disk).execute().output();
 * }
 *
 * <p>It needs x86-64 Linux, and no root. The first run downloads a kernel into the user's cache.
 * Each method returns a new run, in which its setting takes the place of any earlier one.
 */
public final class Run {
  /** What the first disk holds. */
  public enum FileSystem {
    /** The default, except on a zoned disk. */
    EXT4,
    /** ext3, with ext4's driver. */
    EXT3,
    /** ext2, which has no journal. */
    EXT2,
    /** XFS. */
    XFS,
    /** The default on a zoned disk. */
    BTRFS,
    /** F2FS. */
    F2FS,
    /** Nothing is mounted, and the disk is left raw as {@code /dev/vda}. */
    NONE
  }

  private final Command command;
  private final Settings settings;
  private final Optional<Path> input;
  private final Optional<OutputStream> copy;

  private Run(
      Command command, Settings settings, Optional<Path> input, Optional<OutputStream> copy) {
    this.command = command;
    this.settings = settings;
    this.input = input;
    this.copy = copy;
  }

  /** Returns a run of the command, with the defaults of {@code fermata run}. */
  public static Run of(Command command) {
    return new Run(command, new Settings(Runner.OPTIONS), Optional.empty(), Optional.empty());
  }

  /** Returns a run of a container image's own command, in that image as its {@link #root}. */
  public static Run ofImage(Path image) {
    return of(Command.OF_IMAGE).root(image);
  }

  private Run with(Settings changed) {
    return new Run(command, changed, input, copy);
  }

  private Run with(Option<?> option, Object value) {
    return with(settings.with(option, value));
  }

  /**
   * Sets the disks, which become {@code /dev/vda}, {@code /dev/vdb} and so on. The default is the
   * hard disk {@code cheetah-15k5}.
   */
  public Run on(Device... disks) {
    return with(settings.on(List.of(disks)));
  }

  /** Sets the first disk's file system. */
  public Run fileSystem(FileSystem type) {
    return with(RunOptions.FILE_SYSTEM, type.name().toLowerCase(Locale.ROOT));
  }

  /** Sets the guest's RAM, and so its page cache: from 64 MiB to 256 GiB. The default is 1 GiB. */
  public Run memoryBytes(long bytes) {
    return with(RunOptions.MEMORY, bytes);
  }

  /**
   * Sets the guest's CPUs: from 1 to 64, whatever the host has. More than one needs Fermata's own
   * kernel, which is the default.
   */
  public Run cpus(int count) {
    return with(RunOptions.CPUS, count);
  }

  /**
   * Makes computing free, apart from a fixed charge for each system call. The run then repeats
   * exactly, however busy the host is, which suits tests. Without this, computing takes the time
   * that it really takes.
   */
  public Run countedClock() {
    return with(RunOptions.CLOCK, "counted");
  }

  /**
   * Sets a command to run first, which is not measured, and after which the caches are dropped. Its
   * output counts as standard error. If it fails, so does the run.
   */
  public Run setup(Command first) {
    return with(RunOptions.SETUP, first);
  }

  /**
   * Sets the guest's root: a directory, or a container image as {@code docker save}, {@code podman
   * save} or an OCI layout has it. The command gets the image's programs, environment and working
   * directory. The host's files are under {@code /host}.
   */
  public Run root(Path directoryOrArchive) {
    return with(RunOptions.ROOT, directoryOrArchive);
  }

  /** Sets the host's directories that the guest may write. */
  public Run share(Path... directories) {
    return option(
        RunOptions.SHARE.name(), Stream.of(directories).map(Path::toString).toArray(String[]::new));
  }

  /** Sets a limit on the real time from the boot on. There is none by default. */
  public Run timeout(Duration limit) {
    return with(RunOptions.TIMEOUT, Settings.textOf(limit));
  }

  /**
   * Has the power fail. {@link RunResult#powerWasCut} says whether it did, since the command may
   * end first. To see what has survived, run again on a device that is {@linkplain Device#storedIn
   * stored in} the same file.
   */
  public Run powerCut(PowerCut when) {
    return with(RunOptions.POWER_CUT, when);
  }

  /**
   * Sets any option of {@code fermata run}, as in {@code option("mount-options", "barrier=0")}.
   *
   * @param name without its dashes
   * @param values one, or several for an option that can be repeated, or none for the default. That
   *     of a flag is {@code "true"}
   * @throws FermataException if there is no such option
   */
  public Run option(String name, String... values) {
    return with(settings.with(name, List.of(values)));
  }

  /** Sets a file as the command's standard input, which is otherwise empty. */
  public Run input(Path file) {
    return new Run(command, settings, Optional.of(file), copy);
  }

  /**
   * Has the command's standard output written to a stream as well, as it comes, from another
   * thread. The guest's clock waits meanwhile. The stream is flushed, and not closed.
   */
  public Run copyOutputTo(OutputStream stream) {
    return new Run(command, settings, input, Optional.of(stream));
  }

  /** Has {@code report.html}, {@code requests.csv} and the other result files written there. */
  public Run resultsIn(Path directory) {
    return with(settings.resultsIn(directory));
  }

  /**
   * Boots, runs the command and shuts down. A command that fails gives a result too: see {@link
   * RunResult#requireSuccess}.
   *
   * @throws RunFailedException if the guest failed, as by a time-out, a deadlock or a set-up that
   *     failed
   * @throws FermataException if it could not be started, as for a wrong setting or a missing
   *     program
   * @throws InterruptedException if the thread is interrupted. The guest has then been killed, and
   *     each write that had reached a disk is in its store
   */
  public RunResult execute() throws InterruptedException {
    return Work.execute(this::boot).requireNoProblem();
  }

  private RunResult boot() throws IOException {
    ResultFiles.clear(
        settings.results(),
        settings.options(),
        Stream.concat(command.words().stream(), input.map(Path::toString).stream()).toList());
    Notes notes = new Notes();
    Runner runner = Runner.of(Library.installation(), settings.options(), command.words(), notes);
    Optional<String> refusal = runner.refusal().flatMap(Outcome::problem);
    if (refusal.isPresent()) {
      throw new UserException(refusal.get());
    }
    try (Descriptor file = openInput()) {
      Capture streams = new Capture(Optional.ofNullable(file), copy);
      return new RunResult(runner.run(streams, settings.results()), streams, notes.list());
    }
  }

  @Nullable Descriptor openInput() throws IOException {
    if (input.isEmpty()) {
      return null;
    } else if (!Files.isRegularFile(input.get()) || !Files.isReadable(input.get())) {
      throw new UserException(
          "the input " + input.get() + " is not a file that you can read; check its path");
    }
    return Descriptor.openForReading(input.get());
  }

  Command command() {
    return command;
  }

  /** Returns the options for a crash test, which keeps the output and the results itself. */
  Options optionsToCrash() {
    if (copy.isPresent() || settings.results().isPresent()) {
      throw new FermataException(
          "a crash test gives the output to its check, and has results of its own; leave copyOutputTo and resultsIn out of the run");
    }
    return settings.options();
  }

  Plan toPlan() {
    if (input.isPresent() || copy.isPresent() || settings.results().isPresent()) {
      throw new FermataException(
          "a sweep's runs have no input, and keep their output and results in the sweep's directory; leave input, copyOutputTo and resultsIn out of the run");
    }
    return Plan.of(command.words()).with(settings.options());
  }
}
