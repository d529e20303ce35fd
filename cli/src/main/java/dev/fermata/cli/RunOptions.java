package dev.fermata.cli;

import dev.fermata.fs.FileSystemType;
import dev.fermata.guest.ClockSettings;
import dev.fermata.guest.PowerCut;
import dev.fermata.guest.RunSettings;
import dev.fermata.input.Quantity;
import dev.fermata.input.Sizes;
import dev.fermata.input.UserException;
import dev.fermata.input.ValueType;
import dev.fermata.input.ValueTypes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of {@code run} that describe the machine. */
final class RunOptions {
  private static final ValueType<String> SCHEDULER =
      ValueTypes.choice("scheduler", List.of("none", "mq-deadline", "bfq", "kyber"));

  @Mixin private DiskOptions disks;

  @Option(
      names = "--fs",
      paramLabel = "TYPE",
      description =
          "ext4 (default), ext3, ext2, xfs, btrfs or f2fs: the first disk is mounted at /mnt, and formatted only if blank. none: it is left raw.")
  private String fileSystem = "ext4";

  @Option(names = "--mount-options", paramLabel = "OPTIONS", description = "As for mount -o.")
  private String mountOptions = "";

  @Option(
      names = "--scheduler",
      paramLabel = "NAME",
      description =
          "The guest's I/O scheduler: none, mq-deadline, bfq or kyber. Default: the kernel's.")
  private @Nullable String scheduler;

  @Option(
      names = "--memory",
      paramLabel = "SIZE",
      description = "Guest RAM, and so the page cache. Default: 1GiB.")
  private String memory = "1GiB";

  @Option(
      names = "--cpu-speed",
      paramLabel = "X",
      description = "The CPU appears X times as fast. Default: 1.")
  private String cpuSpeed = "1";

  @Option(
      names = "--clock",
      paramLabel = "MODE",
      description =
          "measured (default): computing takes the time it really takes. counted: fixed charges, so that a run can be repeated exactly.")
  private String clock = "measured";

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "For the guest's randomness under --clock counted. Default: 0.")
  private @Nullable String seed;

  @Option(
      names = "--setup",
      paramLabel = "SCRIPT",
      description =
          "Shell text to run before the command, unmeasured. Caches are dropped after it.")
  private @Nullable String setup;

  @Option(
      names = "--share",
      paramLabel = "DIR",
      description = "A host directory that the guest may write. Repeatable.")
  private List<Path> shares = new ArrayList<>();

  @Option(
      names = "--kernel",
      paramLabel = "FILE",
      description = "Your own User-Mode Linux build. Default: the distribution's.")
  private @Nullable Path kernel;

  @Option(
      names = "--timeout",
      paramLabel = "DURATION",
      description = "A wall-clock limit, such as 90s.")
  private @Nullable String timeout;

  @Option(
      names = "--power-cut",
      paramLabel = "WHEN",
      description =
          "Stop the guest dead, and keep only what is durable: after a time such as 1.5s, after the Nth write with write:N, or at the command's end.")
  private @Nullable String powerCut;

  /** Checks each option, and returns the settings for running the command. */
  RunSettings toSettings(List<byte[]> command, Consumer<String> notes) {

    return new RunSettings(
        command,
        disks.devices(notes),
        parse("--fs", ValueTypes.choice("file system", FileSystemType.class), fileSystem),
        mountOptions,
        Optional.ofNullable(scheduler).map(name -> parse("--scheduler", SCHEDULER, name)),
        parse("--memory", Sizes.inBlocks("64MiB", "256GiB", 1 << 20), memory),
        clockSettings(),
        Optional.ofNullable(setup),
        shares,
        Optional.ofNullable(kernel),
        timeout == null
            ? OptionalLong.empty()
            : OptionalLong.of(
                parse("--timeout", Quantity.DURATION.between("1ms", "100000h"), timeout)),
        Optional.ofNullable(powerCut).map(text -> parse("--power-cut", PowerCut.TYPE, text)),
        Fermata.libraryDirectory());
  }

  private ClockSettings clockSettings() {
    ClockSettings.Mode mode = parse("--clock", ClockSettings.MODE, clock);
    if (seed != null && mode != ClockSettings.Mode.COUNTED) {
      throw new UserException(
          "--seed has no effect on the measured clock; add --clock counted, or remove it");
    }
    return new ClockSettings(
        mode,
        parse("--cpu-speed", ValueTypes.number(0.01, 1000), cpuSpeed),
        seed == null
            ? 0
            : parse("--seed", ValueTypes.wholeNumber(Long.MIN_VALUE, Long.MAX_VALUE), seed));
  }

  static <T> T parse(String option, ValueType<T> type, String text) {
    return type.read(option, text, Fermata.INPUT_NOTES);
  }
}
