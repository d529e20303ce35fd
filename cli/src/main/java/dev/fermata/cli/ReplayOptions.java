package dev.fermata.cli;

import dev.fermata.device.Device;
import dev.fermata.input.UserException;
import dev.fermata.input.ValueTypes;
import dev.fermata.replay.ReplayRules;
import dev.fermata.trace.Column;
import dev.fermata.trace.Irregularities;
import dev.fermata.trace.Load;
import dev.fermata.trace.SyntheticLoad;
import dev.fermata.trace.TraceFile;
import dev.fermata.trace.TraceFormat;
import dev.fermata.trace.TraceOptions;
import dev.fermata.trace.Unit;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code replay} that say what the load is, and how it is issued. */
final class ReplayOptions {
  static final class Formats implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return TraceFormat.labels().iterator();
    }
  }

  @Option(
      names = "--format",
      paramLabel = "F",
      completionCandidates = Formats.class,
      description = "One of ${COMPLETION-CANDIDATES}. Default: detected.")
  private @Nullable String format;

  @Option(
      names = "--columns",
      paramLabel = "NAME[:UNIT],...",
      description =
          "The fields of a line, in order: time, op, offset, length, device, response, pid, or - to pass one over. Such as time:ms,op,offset:sectors,length:bytes.")
  private @Nullable String columns;

  @Option(
      names = "--time-unit",
      paramLabel = "UNIT",
      description =
          "Of the trace's times: s, ms, us, 100ns or ns. Default: the format's or the header's.")
  private @Nullable String timeUnit;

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

  TraceOptions traceOptions() {
    return new TraceOptions(
        Optional.ofNullable(format)
            .map(name -> RunOptions.parse("--format", TraceFormat.TYPE, name)),
        columns == null ? List.of() : RunOptions.parse("--columns", Column.LIST, columns),
        Optional.ofNullable(timeUnit)
            .map(name -> RunOptions.parse("--time-unit", Unit.OF_TIME, name)),
        RunOptions.parse(
            "--bad-lines", ValueTypes.choice("action", TraceOptions.BadLines.class), badLines));
  }

  Load openLoad(
      @Nullable Path trace,
      List<Device> devices,
      Irregularities irregularities,
      Consumer<String> notes) {
    TraceOptions reading = traceOptions();
    if (trace != null && synthetic == null) {
      return new TraceFile(trace, reading, irregularities);
    } else if (synthetic == null || trace != null) {
      throw new UserException(
          "give either a trace file or --load, such as --load random-read-small");
    } else if (reading.format().isPresent() || timeUnit != null || devices.size() > 1) {
      throw new UserException(
          "--load takes one --disk and no --format, --columns or --time-unit; remove the rest");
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
