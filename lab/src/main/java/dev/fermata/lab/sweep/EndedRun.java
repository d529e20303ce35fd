package dev.fermata.lab.sweep;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.config.UserException;
import dev.fermata.config.ValueTypes;
import dev.fermata.guest.Outcome;
import dev.fermata.lab.summary.DiskSummary;
import dev.fermata.lab.summary.Json;
import dev.fermata.lab.summary.Measures;
import dev.fermata.lab.summary.NodeSummary;
import dev.fermata.lab.summary.RunSummary;
import dev.fermata.lab.summary.Summary;
import dev.fermata.lab.summary.Uncertainty;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The exit status, summary and metrics that one finished run of a sweep has left in its folder.
 *
 * @param figures {@link #SECONDS} and the like, the metrics, the first disk's counters, and each
 *     node's
 */
record EndedRun(
    Path folder,
    Optional<String> failure,
    Map<String, Double> figures,
    boolean writebackMatters,
    List<String> warnings) {
  static final String SECONDS = Measures.SECONDS;
  static final String CPU = ".cpu_utilization";
  static final String DISK = ".disk_utilization";
  static final String ROLLBACKS = ".rollback_rate";
  static final String WALL = ".wall_seconds";
  static final String DEVICE_ERROR = ".device_error_seconds";
  static final String CLOCK_ERROR = ".clock_error_seconds";
  static final String LOST = ".lost_bytes";
  static final String FIXED = ".fixed_seconds";
  static final String TIME_ERROR = ".error_seconds";
  static final String WORK_ERROR = ".work_error";
  static final String RESPONSE_ERROR = ".response_error";
  static final String WRITEBACK = ".writeback_seconds";
  static final String WITH_WRITEBACK = ".seconds_with_writeback";
  static final String COUNTER = "model.";
  static final String NODE = "node.";

  /** How much of the end of an output is searched. */
  private static final int TAIL_BYTES = 16 << 20;

  private static final Pattern FERMATAS_LINE = Pattern.compile("(?m)^fermata: .*\n");

  private record Warned(@Nullable List<String> warnings) {}

  static boolean isDone(Path folder) {
    return Files.exists(folder.resolve("status"));
  }

  static EndedRun read(Path folder, SweepTarget over, Map<String, Pattern> metrics) {
    try {
      Optional<String> failure = failureOf(folder);
      if (failure.isPresent()) {
        return failed(folder, failure.get());
      }
      Summary summary = over.readSummary(folder);
      if (summary instanceof RunSummary run
          && run.powerCut() != null
          && !run.powerCut().happened()) {
        return failed(
            folder, RunSummary.Cut.missedAfter(run.totals().virtualSeconds().doubleValue()));
      }
      Map<String, Double> figures = figuresOf(summary, folder);
      boolean writebackMatters =
          summary instanceof RunSummary run
              && run.writeback().mattersBeside(run.totals().virtualSeconds().doubleValue());
      return readMetrics(folder, metrics, figures)
          .map(cause -> failed(folder, cause))
          .orElseGet(() ->
              new EndedRun(
                  folder, Optional.empty(), figures, writebackMatters, summary.warnings()));
    } catch (IOException | NumberFormatException e) {
      return failed(folder, "its result files cannot be read; give --retry-failed");
    }
  }

  private static EndedRun failed(Path folder, String cause) {
    List<String> others = warningsIn(folder).stream().filter(text -> !text.equals(cause)).toList();
    return new EndedRun(
        folder, Optional.of(cause), Map.of(), /* writebackMatters= */ false, others);
  }

  /** A run that failed may have no summary. */
  private static List<String> warningsIn(Path folder) {
    try {
      return requireNonNullElse(
          Json.read(folder.resolve("summary.json"), Warned.class).warnings(), List.of());
    } catch (IOException e) {
      return List.of();
    }
  }

  private static Optional<String> failureOf(Path folder) throws IOException {
    if (!isDone(folder)) {
      return Optional.of("it was ended from outside, with no result");
    }
    String status = tail(folder.resolve("status")).strip();
    if (status.equals("0")) {
      return Optional.empty();
    }
    boolean inCheck = Files.exists(folder.resolve("check.log"));
    // From 124 on, the status may be Fermata's own, which it explains last.
    String output =
        inCheck && Integer.parseInt(status) < Outcome.TIMED_OUT
            ? outputOfCheck(folder)
            : withoutWarnings(folder, inCheck ? "check.log" : "stderr");
    List<String> lines = output.lines().filter(line -> !line.isBlank()).toList();
    return Optional.of(
        (inCheck ? "the check failed with status " : "exit status ")
            + status
            + (lines.isEmpty() ? "" : ": " + shorten(lines.getLast().stripTrailing())));
  }

  /** Warnings may follow the command's last words, but are neither its failure nor its figures. */
  private static String withoutWarnings(Path folder, String output) throws IOException {
    String text = tail(folder.resolve(output));
    for (String warning : warningsIn(folder)) {
      text = text.replace("fermata: " + warning + "\n", "");
    }
    return text;
  }

  /** A check has no summary that would list its warnings, so all of Fermata's lines are dropped. */
  private static String outputOfCheck(Path folder) throws IOException {
    return FERMATAS_LINE.matcher(tail(folder.resolve("check.log"))).replaceAll("");
  }

  private static String shorten(String line) {
    return line.substring(0, Math.min(line.length(), 300)).replaceAll("\\p{Cc}", "?");
  }

  private static String tail(Path file) throws IOException {
    if (!Files.exists(file)) {
      return "";
    }
    try (InputStream in = Files.newInputStream(file)) {
      in.skipNBytes(Math.max(0, Files.size(file) - TAIL_BYTES));
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  private static Map<String, Double> figuresOf(Summary summary, Path folder) throws IOException {
    List<DiskSummary> disks = summary.disks();
    if (disks == null || disks.isEmpty()) {
      throw new IOException("the summary has no disks");
    }
    Map<String, Double> figures = new LinkedHashMap<>();
    Measures.of(summary).forEach((name, value) -> figures.put("." + name, value));
    Path hostTime = folder.resolve("host_ns");
    double virtualSeconds = summary.totals().virtualSeconds().doubleValue();
    double seconds =
        Files.exists(hostTime) ? Long.parseLong(tail(hostTime).strip()) / 1e9 : virtualSeconds;
    figures.put(SECONDS, seconds);
    figures.put(WALL, summary.totals().wallSeconds().doubleValue());
    figures.put(WITH_WRITEBACK, seconds);
    Uncertainty uncertainty = summary.uncertainty();
    if (uncertainty != null) {
      figures.put(TIME_ERROR, uncertainty.seconds().doubleValue());
      figures.put(WORK_ERROR, uncertainty.share());
      figures.put(RESPONSE_ERROR, uncertainty.deviceShare());
    }
    if (uncertainty != null && uncertainty.deviceSeconds().signum() > 0) {
      figures.put(DEVICE_ERROR, uncertainty.deviceSeconds().doubleValue());
    }
    if (summary instanceof RunSummary run) {
      double writebackSeconds = run.writeback().virtualSeconds().doubleValue();
      if (run.fixedSeconds() != null) {
        figures.put(FIXED, run.fixedSeconds().doubleValue());
      }
      figures.put(WITH_WRITEBACK, seconds + writebackSeconds);
      figures.put(CPU, run.totals().cpuUtilization());
      double errorSeconds = run.clock().estimatedErrorSeconds().doubleValue();
      if (errorSeconds > 0) {
        figures.put(CLOCK_ERROR, errorSeconds);
      }
      if (run.powerCut() != null) {
        figures.put(LOST, (double) run.powerCut().lostBytes());
      }
    }
    double requests = Measures.sum(disks, disk -> (double) disk.requests());
    figures.put(
        DISK,
        disks.stream().mapToDouble(DiskSummary::utilization).max().orElse(0)
            * virtualSeconds
            / seconds);
    figures.put(ROLLBACKS, Measures.sum(disks, disk -> (double) disk.rollbacks()) / requests);
    disks
        .getFirst()
        .model()
        .forEach((name, value) -> figures.put(COUNTER + name, value.doubleValue()));
    if (summary instanceof RunSummary run && run.nodes() != null) {
      run.nodes().forEach(node -> addNode(node, disks.get(node.disk()), figures));
    }
    return figures;
  }

  private static void addNode(NodeSummary node, DiskSummary disk, Map<String, Double> figures) {
    Map<String, @Nullable Number> own = new LinkedHashMap<>();
    own.put("cpu_seconds", node.cpuSeconds());
    own.put("bytes_sent", node.bytesSent());
    own.put("bytes_received", node.bytesReceived());
    own.put("requests", disk.requests());
    own.put("disk_utilization", disk.utilization());
    own.put("mean_response_us", disk.responseUs().mean());
    own.forEach((name, value) ->
        figures.put(
            NODE + node.name() + "." + name, value == null ? Double.NaN : value.doubleValue()));
  }

  private static Optional<String> readMetrics(
      Path folder, Map<String, Pattern> metrics, Map<String, Double> figures) throws IOException {
    String output =
        metrics.isEmpty()
            ? ""
            : String.join(
                "\n",
                outputOfCheck(folder),
                withoutWarnings(folder, "stderr"),
                tail(folder.resolve("stdout")));
    for (Map.Entry<String, Pattern> metric : metrics.entrySet()) {
      try {
        Optional<String> found =
            metric
                .getValue()
                .matcher(output)
                .results()
                .map(match -> Objects.toString(match.group(1), ""))
                .reduce((_, later) -> later);
        if (found.isEmpty()) {
          return Optional.of("its output has no match for the metric " + metric.getKey());
        }
        figures.put(metric.getKey(), ValueTypes.plainNumber(-1e30, 1e30).parse(found.get()));
      } catch (UserException e) {
        return Optional.of("the metric " + metric.getKey() + ": " + e.getMessage());
      } catch (StackOverflowError e) {
        return Optional.of(
            "the pattern of the metric "
                + metric.getKey()
                + " repeats a group too often for this output; simplify it");
      }
    }
    return Optional.empty();
  }
}
