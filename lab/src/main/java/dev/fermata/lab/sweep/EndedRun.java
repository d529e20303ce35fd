package dev.fermata.lab.sweep;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.fermata.input.UserException;
import dev.fermata.input.ValueTypes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;

/**
 * What one run has left in its folder.
 *
 * @param figures {@link #SECONDS} and the like, the metrics, and the first disk's counters
 */
record EndedRun(Path folder, Optional<String> failure, Map<String, Double> figures) {
  static final String SECONDS = "seconds";
  static final String CPU = ".cpu_utilization";
  static final String DISK = ".disk_utilization";
  static final String RESPONSE = ".mean_response_us";
  static final String REQUESTS = ".requests";
  static final String ROLLBACKS = ".rollback_rate";
  static final String WALL = ".wall_seconds";
  static final String LOST = ".lost_bytes";
  static final String COUNTER = "model.";

  /** How much of the end of an output is searched. */
  private static final int TAIL_BYTES = 16 << 20;

  private static final ObjectMapper JSON = new ObjectMapper();

  static boolean isDone(Path folder) {
    return Files.exists(folder.resolve("status"));
  }

  static EndedRun read(Path folder, Map<String, Pattern> metrics) {
    Map<String, Double> figures = new LinkedHashMap<>();
    try {
      Optional<String> failure = failureOf(folder);
      if (failure.isEmpty()) {
        readSummary(folder, figures);
        failure = readMetrics(folder, metrics, figures);
      }
      return new EndedRun(folder, failure, failure.isEmpty() ? figures : Map.of());
    } catch (IOException | NumberFormatException e) {
      return new EndedRun(
          folder, Optional.of("its result files cannot be read; give --retry-failed"), Map.of());
    }
  }

  static Optional<String> failureOf(Path folder) throws IOException {
    if (!isDone(folder)) {
      return Optional.of("it was ended from outside, with no result");
    }
    String status = tail(folder.resolve("status")).strip();
    if (status.equals("0")) {
      return Optional.empty();
    }
    boolean inCheck = Files.exists(folder.resolve("check.log"));
    List<String> lines =
        tail(folder.resolve(inCheck ? "check.log" : "stderr")).strip().lines().toList();
    return Optional.of(
        (inCheck ? "the check failed with status " : "exit status ")
            + status
            + (lines.isEmpty() ? "" : ": " + shorten(lines.getLast())));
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

  private static void readSummary(Path folder, Map<String, Double> figures) throws IOException {
    JsonNode summary = JSON.readTree(folder.resolve("summary.json").toFile());
    Path hostTime = folder.resolve("host_ns");
    double virtualSeconds = summary.path("virtual_seconds").asDouble();
    double seconds =
        Files.exists(hostTime) ? Long.parseLong(tail(hostTime).strip()) / 1e9 : virtualSeconds;
    figures.put(SECONDS, seconds);
    figures.put(WALL, summary.path("wall_seconds").asDouble());
    if (summary.has("command")) {
      figures.put(CPU, summary.path("cpu_utilization").asDouble());
    }
    if (summary.at("/power_cut/happened").asBoolean()) {
      figures.put(LOST, summary.at("/power_cut/lost_bytes").asDouble());
    }
    List<JsonNode> disks = summary.path("disks").valueStream().toList();
    double requests = sum(disks, disk -> disk.path("requests").asDouble());
    figures.put(REQUESTS, requests);
    figures.put(
        DISK,
        disks.stream().mapToDouble(disk -> disk.path("utilization").asDouble()).max().orElse(0)
            * virtualSeconds
            / seconds);
    figures.put(
        RESPONSE,
        sum(
                disks,
                disk -> disk.path("requests").asDouble() * disk.at("/response_us/mean").asDouble())
            / requests);
    figures.put(ROLLBACKS, sum(disks, disk -> disk.path("rollbacks").asDouble()) / requests);
    summary
        .at("/disks/0/model")
        .forEachEntry((name, value) -> figures.put(COUNTER + name, value.asDouble()));
  }

  private static double sum(List<JsonNode> disks, ToDoubleFunction<JsonNode> value) {
    return disks.stream().mapToDouble(value).sum();
  }

  private static Optional<String> readMetrics(
      Path folder, Map<String, Pattern> metrics, Map<String, Double> figures) throws IOException {
    String output =
        metrics.isEmpty()
            ? ""
            : String.join(
                "\n",
                tail(folder.resolve("check.log")),
                tail(folder.resolve("stderr")),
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
