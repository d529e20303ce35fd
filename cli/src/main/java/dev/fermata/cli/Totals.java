package dev.fermata.cli;

import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.util.Optional;

/** The fields that open every command's summary.json. */
record Totals(
    int exitCode,
    Optional<String> problem,
    long virtualNs,
    long wallNs,
    long pausedNs,
    long skippedNs,
    double cpuUtilization) {
  /** Returns those of a command that succeeded, and had no guest. */
  static Totals withoutGuest(long virtualNs, long wallNs, long pausedNs, long skippedNs) {
    return new Totals(0, Optional.empty(), virtualNs, wallNs, pausedNs, skippedNs, 0);
  }

  void writeJson(JsonGenerator json) throws IOException {
    json.writeNumberField("exit_code", exitCode);
    json.writeStringField("error", problem.orElse(null));
    json.writeNumberField("virtual_seconds", DiskSummary.seconds(virtualNs));
    json.writeNumberField("wall_seconds", DiskSummary.seconds(wallNs));
    json.writeNumberField("paused_seconds", DiskSummary.seconds(pausedNs));
    json.writeNumberField("skipped_seconds", DiskSummary.seconds(skippedNs));
    json.writeNumberField("cpu_utilization", cpuUtilization);
  }
}
