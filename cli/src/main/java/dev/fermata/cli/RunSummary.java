package dev.fermata.cli;

import static dev.fermata.cli.DiskSummary.seconds;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fermata.guest.ClockSettings;
import dev.fermata.guest.Measurement;
import dev.fermata.guest.Outcome;
import dev.fermata.guest.RunSettings;
import dev.fermata.host.Caller;
import dev.fermata.host.Kernel;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** A run's results, for summary.json and for people. */
final class RunSummary {
  private static final double LARGE_ERROR = 0.1;
  private static final long NEGLIGIBLE_NS = 10_000_000;

  private RunSummary() {}

  static void writeJson(
      JsonGenerator json,
      RunSettings settings,
      Kernel kernel,
      Outcome outcome,
      Optional<Measurement> measured)
      throws IOException {
    Measurement measurement = measured.orElseGet(() -> Measurement.empty(settings.devices()));
    new Totals(
            outcome.exitCode(),
            outcome.problem(),
            measurement.virtualNs(),
            measurement.wallNs(),
            measurement.pausedNs(),
            measurement.skippedNs(),
            measurement.cpuUtilization())
        .writeJson(json);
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
    if (measurement.dirtyBytes() > 0 && measurement.bytesWrittenAfterwards() > 0) {
      text.append(
          "  not counted: %s left dirty; writing it back and unmounting took %s\n"
              .formatted(
                  Words.size(measurement.dirtyBytes()), Words.time(measurement.writebackNs())));
    }
    return text.toString();
  }
}
