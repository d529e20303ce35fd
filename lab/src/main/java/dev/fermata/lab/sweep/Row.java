package dev.fermata.lab.sweep;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One row of a sweep's table: a configuration, and its finished runs. */
record Row(Configuration configuration, Set<String> metrics, List<EndedRun> runs) {
  /** Returns the rows by their values of these keys, in order. */
  static Map<String, List<Row>> groupBy(List<Row> rows, List<String> keys) {
    return rows.stream()
        .collect(
            Collectors.groupingBy(
                row -> row.configuration().label(keys), LinkedHashMap::new, Collectors.toList()));
  }

  String name() {
    return configuration.values().isEmpty() ? "the one configuration" : configuration.label();
  }

  /** Returns a warning without its figures, by which two that say the same are known. */
  static String wordingOf(String warning) {
    return warning.replaceAll("\\d[\\d,.]*( [a-zA-Z]{1,3}\\b)?", "");
  }

  Estimate estimate(String figure) {
    return Estimate.of(
        runs.stream().mapToDouble(run -> run.figures().getOrDefault(figure, Double.NaN)));
  }

  double mean(String figure) {
    return runs.stream()
        .mapToDouble(run -> run.figures().getOrDefault(figure, Double.NaN))
        .filter(Double::isFinite)
        .average()
        .orElse(Double.NaN);
  }

  /** Returns what the repeat rule looks at. */
  Stream<Estimate> measures() {
    return Stream.concat(Stream.of(EndedRun.SECONDS), metrics.stream()).map(this::estimate);
  }

  List<EndedRun> failures() {
    return runs.stream().filter(run -> run.failure().isPresent()).toList();
  }

  /**
   * Returns its runs' warnings. Of those that differ only in their figures, the first stands for
   * all.
   */
  List<String> warnings() {
    Map<String, String> byWording = new LinkedHashMap<>();
    runs.stream()
        .flatMap(run -> run.warnings().stream())
        .forEach(warning -> byWording.putIfAbsent(wordingOf(warning), warning));
    return List.copyOf(byWording.values());
  }
}
