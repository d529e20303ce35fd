package dev.fermata.cli;

import static dev.fermata.cli.DiskSummary.seconds;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fermata.guest.ClockSettings;
import dev.fermata.guest.Measurement;
import dev.fermata.guest.Outcome;
import dev.fermata.guest.PowerCut;
import dev.fermata.guest.Run;
import dev.fermata.guest.RunSettings;
import dev.fermata.host.Caller;
import dev.fermata.host.Kernel;
import dev.fermata.lab.report.Page;
import dev.fermata.lab.report.Words;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** A run's results, for summary.json and for people. */
final class RunSummary {
  private static final double LARGE_ERROR = 0.1;
  private static final long NEGLIGIBLE_NS = 10_000_000;

  private RunSummary() {}

  static void writeJson(
      JsonGenerator json, RunSettings settings, Kernel kernel, Outcome outcome, Run.Result result)
      throws IOException {
    Measurement measurement =
        result.measurement().orElseGet(() -> Measurement.empty(settings.devices()));
    new Totals(
            outcome.exitCode(),
            outcome.problem(),
            measurement.virtualNs(),
            measurement.wallNs(),
            measurement.pausedNs(),
            measurement.skippedNs(),
            measurement.cpuUtilization())
        .writeJson(json);
    json.writeNumberField("disk_wait_seconds", seconds(measurement.diskWaitNs()));
    if (settings.powerCut().isPresent()) {
      json.writeObjectFieldStart("power_cut");
      json.writeBooleanField("happened", result.lostBytes().isPresent());
      json.writeNumberField("lost_bytes", result.lostBytes().orElse(0));
      json.writeEndObject();
    }
    json.writeObjectFieldStart("clock");
    json.writeNumberField("estimated_error_seconds", seconds(measurement.trust().uncertainNs()));
    json.writeNumberField("trap_cost_us", measurement.trust().trapCostNs() / 1e3);
    json.writeNumberField("forced_ticks", measurement.trust().forcedTicks());
    json.writeEndObject();
    json.writeObjectFieldStart("writeback");
    json.writeNumberField("dirty_bytes", measurement.dirtyBytes());
    json.writeNumberField("bytes_written", measurement.bytesWrittenAfterwards());
    json.writeNumberField("virtual_seconds", seconds(measurement.writebackNs()));
    json.writeEndObject();
    writeSettings(json, settings, kernel);
    json.writeArrayFieldStart("disks");
    for (Measurement.Disk disk : measurement.disks()) {
      summarize(disk).writeJson(json);
    }
    json.writeEndArray();
  }

  private static void writeSettings(JsonGenerator json, RunSettings settings, Kernel kernel)
      throws IOException {
    json.writeStringField("fermata_version", Fermata.version());
    writeStrings(json, "command", settings.commandText());
    json.writeStringField("directory", Path.of("").toAbsolutePath().toString());
    json.writeObjectFieldStart("options");
    json.writeStringField("fs", settings.fileSystem().label());
    json.writeStringField("mount_options", settings.mountOptions());
    json.writeStringField("scheduler", settings.scheduler().orElse(null));
    json.writeNumberField("memory_bytes", settings.memoryBytes());
    json.writeNumberField("cpu_speed", settings.clock().cpuSpeed());
    json.writeStringField("clock", ClockSettings.MODE.format(settings.clock().mode()));
    json.writeNumberField("seed", settings.clock().seed());
    json.writeStringField("setup", settings.setup().orElse(null));
    writeStrings(json, "share", settings.shares().stream().map(Path::toString).toList());
    json.writeStringField("power_cut", settings.powerCut().map(PowerCut.TYPE::format).orElse(null));
    json.writeStringField("kernel", kernel.file().toString());
    json.writeEndObject();
    json.writeStringField("kernel_version", kernel.version());
    json.writeStringField("host_cpu", Caller.cpuModel());
  }

  private static void writeStrings(JsonGenerator json, String name, List<String> values)
      throws IOException {
    json.writeFieldName(name);
    json.writeArray(values.toArray(new String[0]), 0, values.size());
  }

  private static DiskSummary summarize(Measurement.Disk disk) {
    return new DiskSummary(disk.device(), disk.recorder(), disk.counters());
  }

  static Optional<String> describePowerCut(RunSettings settings, Run.Result result) {
    return result
        .measurement()
        .filter(_ -> settings.powerCut().isPresent())
        .map(measurement ->
            result.lostBytes().isPresent()
                ? "the power was cut after %s; %s that had reached the disks was not durable, and is lost"
                    .formatted(
                        Words.time(measurement.virtualNs()),
                        Words.size(result.lostBytes().getAsLong()))
                : "the power was not cut, since the command ended first, after %s; give an earlier --power-cut, or --power-cut end"
                    .formatted(Words.time(measurement.virtualNs())));
  }

  /** Returns a warning if the run's time cannot be taken at face value. */
  static Optional<String> clockWarning(Measurement measurement) {
    if (measurement.trust().forcedTicks() > 0) {
      return Optional.of(
          "a process computed for over 2 s without a system call and was taken to be spinning; unless it was, this run may not repeat exactly");
    }
    long uncertainNs = measurement.trust().uncertainNs();
    if (uncertainNs < NEGLIGIBLE_NS || uncertainNs < LARGE_ERROR * measurement.virtualNs()) {
      return Optional.empty();
    }
    return Optional.of(
        "the time may be off by about %s (%s): the command is mostly system calls and page faults, whose cost on the host is subtracted by estimate"
            .formatted(
                Words.time(uncertainNs),
                Words.percent((double) uncertainNs / measurement.virtualNs())));
  }

  static Page toPage(RunSettings settings, Outcome outcome, Run.Result result) {
    Measurement run = result.measurement().orElseGet(() -> Measurement.empty(settings.devices()));
    List<Page.Share> shares =
        List.of(
            new Page.Share("Computing", (run.virtualNs() - run.skippedNs()) / 1e9, false),
            new Page.Share("Waiting for the disk", run.diskWaitNs() / 1e9, false),
            new Page.Share("Idle", (run.skippedNs() - run.diskWaitNs()) / 1e9, true));
    Page.Share most = Collections.max(shares, Comparator.comparingDouble(Page.Share::seconds));
    Page page =
        new Page(
            "run",
            run.virtualNs() == 0
                ? "The command did not run"
                : "%s on %s, %s of it %s"
                    .formatted(
                        Words.time(run.virtualNs()),
                        run.disks().size() == 1
                            ? settings.devices().getFirst().spec()
                            : run.disks().size() + " disks",
                        Words.percent(most.seconds() * 1e9 / run.virtualNs()),
                        most.name().toLowerCase(Locale.ROOT)));
    page.code(Words.command(settings.commandText()));
    Optional<String> status =
        Optional.of("the command's exit status was " + outcome.exitCode())
            .filter(_ -> outcome.exitCode() != 0);
    Stream.of(
            outcome.problem().or(() -> status),
            describePowerCut(settings, result),
            clockWarning(run))
        .flatMap(Optional::stream)
        .forEach(note -> page.warning("Note: " + note + "."));
    page.subheading("Where the time went").shares(shares);
    page.text(
        "Simulating it took "
            + Words.time(run.wallNs())
            + "."
            + leftBehind(run).map(text -> " Not counted: " + text + ".").orElse(""));
    DiskReport.addAll(
        page,
        run.disks().stream().map(RunSummary::summarize).toList(),
        disk -> "/dev/vd" + (char) ('a' + disk),
        run.virtualNs());
    return page;
  }

  private static Optional<String> leftBehind(Measurement measurement) {
    return measurement.dirtyBytes() > 0 && measurement.bytesWrittenAfterwards() > 0
        ? Optional.of(
            "%s left dirty; writing it back and unmounting took %s"
                .formatted(
                    Words.size(measurement.dirtyBytes()), Words.time(measurement.writebackNs())))
        : Optional.empty();
  }

  static String toText(Measurement measurement) {
    StringBuilder text =
        new StringBuilder(
            "fermata: %s of virtual time in %s (%s real time); CPU busy %s\n"
                .formatted(
                    Words.time(measurement.virtualNs()),
                    Words.time(measurement.wallNs()),
                    Words.factor((double) measurement.virtualNs() / measurement.wallNs()),
                    Words.percent(measurement.cpuUtilization())));
    char letter = 'a';
    for (Measurement.Disk disk : measurement.disks()) {
      text.append(summarize(disk).toText("vd" + letter++));
    }
    leftBehind(measurement)
        .ifPresent(left -> text.append("  not counted: ").append(left).append('\n'));
    return text.toString();
  }
}
