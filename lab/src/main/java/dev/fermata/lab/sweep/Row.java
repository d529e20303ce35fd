package dev.fermata.lab.sweep;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** A configuration, and the runs of it that have ended. */
record Row(Configuration configuration, Set<String> metrics, List<EndedRun> runs) {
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
}
