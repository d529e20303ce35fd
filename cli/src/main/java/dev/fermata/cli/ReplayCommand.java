package dev.fermata.cli;

import static java.util.Objects.requireNonNull;

import dev.fermata.device.Device;
import dev.fermata.input.UserException;
import dev.fermata.lab.report.Words;
import dev.fermata.replay.Replay;
import dev.fermata.replay.ReplayRules;
import dev.fermata.replay.Routing;
import dev.fermata.trace.Irregularities;
import dev.fermata.trace.Load;
import dev.fermata.trace.TraceFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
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
final class ReplayCommand implements Callable<Integer>, SweptCommands.Checkable {
  @Mixin private DiskOptions disks;

  @Mixin private ReplayOptions options;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Write report.html, summary.json and requests.csv there.")
  private @Nullable Path out;

  @Parameters(
      paramLabel = "TRACE",
      arity = "0..1",
      description =
          "A file, plain or compressed, the name of blktrace's files, or - for standard input.")
  private @Nullable Path trace;

  @Override
  public Integer call() throws IOException {
    List<Device> devices = disks.devices(Fermata.INPUT_NOTES);
    if (devices.stream()
        .anyMatch(device -> device.store().hasHistory() || device.modelDelayNs() > 0)) {
      Fermata.note(
          "a replay moves no data and reads no clock, so store and model-delay have no effect");
    }
    ReplayRules rules = options.rules();
    Irregularities irregularities = new Irregularities();
    try (Load load = options.openLoad(trace, devices, irregularities, Fermata.INPUT_NOTES);
        ResultFiles files = new ResultFiles(out, Optional.ofNullable(trace))) {

      Routing routing = new Routing(devices, options.picks, options.split, files.openRequestLog());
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
              trace == null ? requireNonNull(options.synthetic) : trace.toString(),
              load,
              rules,
              routing.disks(),
              irregularities,
              virtualNs,
              System.nanoTime() - startNs);
      files.writeSummary(summary::writeJson, summary::toPage);
      irregularities.describe().forEach(Fermata::note);
      System.out.print(summary.toText());
      return 0;
    }
  }

  @Override
  public List<Device> check(Consumer<String> notes) throws IOException {
    List<Device> devices = disks.devices(notes);
    if (TraceFile.STANDARD_INPUT.equals(trace)) {
      throw new UserException("standard input can be read only once; save the trace in a file");
    }
    options.rules();
    Irregularities irregularities = new Irregularities();
    options.openLoad(trace, devices, irregularities, notes).close();
    irregularities.describe().forEach(notes);
    return devices;
  }
}
