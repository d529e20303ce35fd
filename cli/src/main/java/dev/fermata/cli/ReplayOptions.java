package dev.fermata.cli;

import dev.fermata.device.Device;
import dev.fermata.input.UserException;
import dev.fermata.input.ValueTypes;
import dev.fermata.replay.ReplayRules;
import dev.fermata.trace.Irregularities;
import dev.fermata.trace.Load;
import dev.fermata.trace.SyntheticLoad;
import dev.fermata.trace.TraceFile;
import dev.fermata.trace.TraceFormat;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code replay} that say what the load is, and how it is issued. */
final class ReplayOptions {
  @Option(
      names = "--format",
      paramLabel = "F",
      description =
          "disksim-validate, disksim, mqsim, blkparse, fio, spc, msr, alibaba or csv. Default: detected.")
  @Nullable String format;

  @Option(
      names = "--load",
      paramLabel = "LOAD",
      description =
          "In place of a trace: (random|mixed)-(read|write|read-write)-(small|uniform|large), then ,key=value overrides.")
  @Nullable String synthetic;

  @Option(
      names = "--loop",
      paramLabel = "MODE",
      description =
          "open: requests arrive at their times. closed: when others complete. Default: as the format implies.")
  private String loop = "auto";

  @Option(
      names = "--depth",
      paramLabel = "N",
      description = "Keep N requests outstanding, in a closed loop. Default: 1.")
  private @Nullable String depth;

  @Option(
      names = "--pick",
      paramLabel = "ID",
      description = "Replay only this device of the trace. Give one for each --disk.")
  List<String> picks = new ArrayList<>();

  @Option(
      names = "--split",
      description = "Give each device of the trace its own copy of the disk.")
  boolean split;

  @Option(names = "--bad-lines", paramLabel = "ACTION", description = "stop (default) or skip.")
  private String badLines = "stop";

  @Option(
      names = "--backwards",
      paramLabel = "ACTION",
      description = "For a time before the previous one: stop (default), clamp or skip.")
  private String backwards = "stop";

  @Option(
      names = "--past-end",
      paramLabel = "ACTION",
      description = "For an address past the disk's end: stop (default), wrap or skip.")
  private String pastEnd = "stop";

  ReplayRules rules() {
    ReplayRules.Loop chosen =
        RunOptions.parse("--loop", ValueTypes.choice("mode", ReplayRules.Loop.class), loop);
    if (depth != null && chosen == ReplayRules.Loop.OPEN) {
      throw new UserException("--depth is for a closed loop; remove it or --loop open");
    }
    return new ReplayRules(
        depth == null ? chosen : ReplayRules.Loop.CLOSED,
        depth == null
            ? 1
            : RunOptions.parse("--depth", ValueTypes.wholeNumber(1, 65_536), depth).intValue(),
        RunOptions.parse(
            "--backwards", ValueTypes.choice("action", ReplayRules.Backwards.class), backwards),
        RunOptions.parse(
            "--past-end", ValueTypes.choice("action", ReplayRules.PastEnd.class), pastEnd));
  }

  Load openLoad(
      @Nullable Path trace,
      List<Device> devices,
      Irregularities irregularities,
      Consumer<String> notes) {
    boolean skips =
        RunOptions.parse(
                "--bad-lines", ValueTypes.choice("action", List.of("stop", "skip")), badLines)
            .equals("skip");
    if (trace != null && synthetic == null) {
      Optional<TraceFormat> given =
          Optional.ofNullable(format)
              .map(name -> RunOptions.parse("--format", TraceFormat.TYPE, name));
      return new TraceFile(
          trace, given, skips ? Optional.of(irregularities) : Optional.empty(), notes);
    } else if (synthetic == null || trace != null) {
      throw new UserException(
          "give either a trace file or --load, such as --load random-read-small");
    } else if (format != null || devices.size() > 1) {
      throw new UserException("--load takes one --disk and no --format; remove the rest");
    }
    SyntheticLoad load = new SyntheticLoad(synthetic, devices.getFirst().traits());
    load.readings().forEach(notes);
    load.warnings().forEach(notes);
    if (load.isClosedLoop() != rules().isClosedLoop(load)) {
      throw new UserException(
          "a load with iops= is an open loop, and one without is closed; leave out --loop and --depth, or change the load");
    }
    return load;
  }
}
