package dev.fermata.lab.compare;

import dev.fermata.config.TextFiles;
import dev.fermata.config.UserException;
import dev.fermata.lab.summary.Json;
import dev.fermata.lab.summary.Measures;
import dev.fermata.lab.summary.Measures.Better;
import dev.fermata.lab.summary.ReplaySummary;
import dev.fermata.lab.summary.RunSummary;
import dev.fermata.lab.summary.Summary;
import dev.fermata.lab.sweep.SweepIdentity;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/**
 * One of the two results: a run's or a replay's, which is one case, or a sweep's, which has one for
 * each configuration.
 *
 * @param kind {@code run}, {@code replay} or {@code sweep}
 * @param metrics which way each should go
 */
record Side(String kind, Map<String, Case> cases, Map<String, Better> metrics) {
  /**
   * What one configuration gave.
   *
   * @param noise half the width of a figure's 95% interval, where there were several runs
   * @param summary of its first run, unless that failed
   */
  record Case(
      Map<String, Double> figures,
      Map<String, Double> noise,
      Optional<Summary> summary,
      Optional<String> failure) {}

  /** What tells one kind of summary.json from another. */
  private record Kind(
      int format,
      @Nullable Object kernelVersion,
      @Nullable Object replay,
      @Nullable Object disks) {}

  private record Progress(boolean finished) {}

  /** Takes a folder, or a file of results in it. */
  static Side read(Path given) {
    Path folder = Files.isRegularFile(given) ? given.toAbsolutePath().resolveSibling("") : given;
    try {
      if (Files.exists(folder.resolve("sweep.json"))) {
        return ofSweep(folder);
      } else if (Files.exists(folder.resolve("summary.json"))) {
        Summary summary = summaryIn(folder);
        return new Side(
            summary instanceof RunSummary ? "run" : "replay",
            Map.of("", caseOf(summary)),
            Map.of());
      }
    } catch (IOException | UncheckedIOException | IllegalArgumentException e) {
      throw new UserException(
          "the results in %s cannot be read (%s); make them again"
              .formatted(folder, String.valueOf(e.getMessage()).lines().findFirst().orElse("")));
    }
    throw new UserException(
        UserException.quote(given.toString())
            + " has no summary.json or sweep.json; give the folder of an earlier run's, replay's or sweep's --out");
  }

  private static Summary summaryIn(Path folder) throws IOException {
    Path file = folder.resolve("summary.json");
    Kind kind = Json.read(file, Kind.class);
    if (kind.format() > Json.FORMAT) {
      throw new UserException(file + " is from a newer Fermata; compare it with that");
    } else if (kind.disks() == null || (kind.kernelVersion() == null && kind.replay() == null)) {
      throw new UserException(
          file
              + " is not a run's or a replay's; compare the results of one of those, or of a sweep");
    }
    return kind.replay() == null
        ? Json.read(file, RunSummary.class)
        : Json.read(file, ReplaySummary.class);
  }

  private static Case caseOf(Summary summary) {
    int status = summary.totals().exitCode();
    return new Case(
        Measures.of(summary),
        Map.of(),
        Optional.of(summary),
        Optional.of(
                Objects.requireNonNullElse(
                    summary.totals().error(), "its exit status was " + status))
            .filter(_ -> status != 0));
  }

  private static Side ofSweep(Path folder) throws IOException {
    Path progress = folder.resolve("progress.json");
    if (Files.notExists(folder.resolve("results.csv"))
        || (Files.exists(progress) && !Json.read(progress, Progress.class).finished())) {
      throw new UserException(
          "the sweep in " + folder + " has not finished; give its command again, to resume it");
    }
    SweepIdentity identity = Json.read(folder.resolve("sweep.json"), SweepIdentity.class);
    List<String> keys = identity.varied().stream().flatMap(key -> key.keySet().stream()).toList();
    Map<String, Case> cases = new LinkedHashMap<>();
    Map<String, Better> metrics = new LinkedHashMap<>();
    try (CSVParser rows =
        CSVParser.parse(
            TextFiles.read(folder.resolve("results.csv")),
            CSVFormat.RFC4180.builder().setHeader().setIgnoreEmptyLines(true).get())) {
      Map<String, Better> told = Objects.requireNonNullElse(identity.better(), Map.of());
      rows.getHeaderNames().stream()
          .filter(name -> name.startsWith("ci95_") && !name.equals("ci95_seconds"))
          .map(name -> name.substring("ci95_".length()))
          .forEach(name -> metrics.put(name, told.getOrDefault(name, Measures.guessBetter(name))));
      for (CSVRecord row : rows) {
        String label =
            keys.stream().map(key -> key + "=" + row.get(key)).collect(Collectors.joining(", "));
        cases.put(label, caseOf(row, folder.resolve(row.get("folder")).resolve("1"), metrics));
      }
    }
    return new Side("sweep", cases, metrics);
  }

  private static Case caseOf(CSVRecord row, Path firstRun, Map<String, Better> metrics)
      throws IOException {
    Map<String, Double> figures = new LinkedHashMap<>();
    Map<String, Double> noise = new LinkedHashMap<>();
    if (!row.get("failed_runs").equals("0")) {
      return new Case(figures, noise, Optional.empty(), Optional.of(row.get("error")));
    } else if (Files.notExists(firstRun.resolve("summary.json"))) {
      throw new UserException(
          firstRun
              + " has no summary.json, which tells the device, kernel and clock; keep a sweep's folder runs with it");
    }
    List<String> means = new ArrayList<>(List.of(Measures.SECONDS));
    means.addAll(metrics.keySet());
    for (String name : means) {
      number(row, "mean_" + name).ifPresent(value -> figures.put(name, value));
      number(row, "ci95_" + name).ifPresent(value -> noise.put(name, value));
    }
    Measures.NAMES.forEach(
        name -> number(row, name).ifPresent(value -> figures.putIfAbsent(name, value)));
    return new Case(figures, noise, Optional.of(summaryIn(firstRun)), Optional.empty());
  }

  private static Optional<Double> number(CSVRecord row, String column) {
    return Optional.of(column)
        .filter(row::isSet)
        .map(row::get)
        .filter(cell -> !cell.isEmpty())
        .map(cell -> Double.valueOf(cell.replace("'", "")));
  }
}
