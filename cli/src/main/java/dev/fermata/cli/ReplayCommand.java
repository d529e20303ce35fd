package dev.fermata.cli;

import static java.util.Objects.requireNonNull;

import dev.fermata.device.Device;
import dev.fermata.input.UserException;
import dev.fermata.input.ValueTypes;
import dev.fermata.replay.Replay;
import dev.fermata.replay.ReplayRules;
import dev.fermata.replay.Routing;
import dev.fermata.trace.Irregularities;
import dev.fermata.trace.Load;
import dev.fermata.trace.SyntheticLoad;
import dev.fermata.trace.TraceFile;
import dev.fermata.trace.TraceFormat;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "replay",
    description = "Replay a trace or a synthetic load on simulated disks, as fast as possible.",
    sortOptions = false,
    footer = {
      "",
      "Examples:",
      "  fermata replay --disk nearline-8t web.trace.gz",
      "  fermata replay --disk nearline-8t --load random-read-small --depth 32"
    })
final class ReplayCommand implements Callable<Integer> {
  @Mixin private DiskOptions disks;

  @Option(
      names = "--format",
      paramLabel = "F",
      description =
          "disksim-validate, disksim, mqsim, blkparse, fio, spc, msr, alibaba or csv. Default: detected.")
  private @Nullable String format;

  @Option(
      names = "--load",
      paramLabel = "LOAD",
      description =
          "In place of a trace: (random|mixed)-(read|write|read-write)-(small|uniform|large), then ,key=value overrides.")
  private @Nullable String synthetic;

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
  private List<String> picks = new ArrayList<>();

  @Option(
      names = "--split",
      description = "Give each device of the trace its own copy of the disk.")
  private boolean split;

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

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Write summary.json and requests.csv there.")
  private @Nullable Path out;

  @Parameters(
      paramLabel = "TRACE",
      arity = "0..1",
      description = "A file, plain or compressed, or - for standard input.")
  private @Nullable Path trace;

  @Override
  public Integer call() throws IOException {
    List<Device> devices = disks.devices(Fermata::note);
    if (devices.stream().anyMatch(device -> device.store().lasts() || device.modelDelayNs() > 0)) {
      Fermata.note(
          "a replay moves no data and reads no clock, so store and model-delay have no effect");
    }
    ReplayRules rules = rules();
    Irregularities irregularities = new Irregularities();
    try (Load load = openLoad(devices, irregularities);
        ResultFiles files = new ResultFiles(out, Optional.ofNullable(trace))) {
      checkLoop(load, rules);
      Routing routing = new Routing(devices, picks, split, files.openRequestLog());
      Replay replay = new Replay(load, routing, rules, irregularities);
      long startNs = System.nanoTime();
      long virtualNs;
      try (ProgressLine _ =
          new ProgressLine(() ->
              Words.count(replay.issued(), "request", "requests")
                  + ", "
                  + Words.time(replay.nowNs())
                  + " virtual")) {
        virtualNs = replay.run();
      }
      ReplaySummary summary =
          new ReplaySummary(
              trace == null ? requireNonNull(synthetic) : trace.toString(),
              load,
              rules,
              routing.disks(),
              irregularities,
              virtualNs,
              System.nanoTime() - startNs);
      files.writeSummary(summary::writeJson);
      irregularities.describe().forEach(Fermata::note);
      if (replay.fellBehind()) {
        Fermata.note(
            "requests come far faster than they are served, so the response times are mostly queueing; try --loop closed");
      }
      System.out.print(summary.toText());
      return 0;
    }
  }

  private ReplayRules rules() {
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

  private Load openLoad(List<Device> devices, Irregularities irregularities) {
    boolean skips =
        RunOptions.parse(
                "--bad-lines", ValueTypes.choice("action", List.of("stop", "skip")), badLines)
            .equals("skip");
    if (trace != null && synthetic == null) {
      Optional<TraceFormat> given =
          Optional.ofNullable(format)
              .map(name -> RunOptions.parse("--format", TraceFormat.TYPE, name));
      return new TraceFile(
          trace, given, skips ? Optional.of(irregularities) : Optional.empty(), Fermata::note);
    } else if (synthetic == null || trace != null) {
      throw new UserException(
          "give either a trace file or --load, such as --load random-read-small");
    } else if (format != null || devices.size() > 1) {
      throw new UserException("--load takes one --disk and no --format; remove the rest");
    }
    return new SyntheticLoad(synthetic, devices.getFirst().traits().sizeBytes());
  }

  private static void checkLoop(Load load, ReplayRules rules) {
    if (load instanceof SyntheticLoad && load.isClosedLoop() != rules.isClosedLoop(load)) {
      throw new UserException(
          "a load with iops= is an open loop, and one without is closed; leave out --loop and --depth, or change the load");
    }
  }
}
