package dev.fermata.lab.learn;

import dev.fermata.device.measured.Pattern;
import dev.fermata.device.measured.Point;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;

/** The requests of one kind and size that some jobs made at the same time. */
record FioStream(List<FioJob.Flow> flows) {
  private static final double LONGEST_NS = 3600e9;

  String direction() {
    return flows.getFirst().direction();
  }

  Pattern pattern() {
    return Pattern.of(direction().equals("write"), flows.getFirst().sequential());
  }

  long sizeBytes() {
    return flows.getFirst().sizeBytes();
  }

  double iops() {
    return flows.stream().mapToDouble(FioJob.Flow::iops).sum();
  }

  private double mean(ToDoubleFunction<FioJob.Flow> figure) {
    return flows.stream().mapToDouble(flow -> flow.iops() * figure.applyAsDouble(flow)).sum()
        / iops();
  }

  double meanNs() {
    return mean(FioJob.Flow::meanNs);
  }

  double deviceNs() {
    return mean(FioJob.Flow::deviceNs);
  }

  /** Returns how many were outstanding on average (Little's law). */
  double outstanding() {
    return iops() * meanNs() / 1e9;
  }

  /** Returns the point, with so much added to each percentile. */
  Point toPoint(double depth, double iops, double cpu, double addedNs) {
    NavigableMap<Double, Long> percentiles = new TreeMap<>();
    long previousNs = 1;
    for (double percent : flows.getFirst().percentilesNs().keySet()) {
      previousNs =
          Math.max(previousNs, Math.round(Math.min(LONGEST_NS, percentileNs(percent) + addedNs)));
      percentiles.put(percent, previousNs);
    }
    return new Point(sizeBytes(), depth, Math.clamp(iops, 0.001, 1e9), cpu, percentiles);
  }

  /** Returns that of all the jobs' requests together, which lies between the jobs' own. */
  private double percentileNs(double percent) {
    double[] own =
        flows.stream()
            .filter(flow -> flow.percentilesNs().containsKey(percent))
            .mapToDouble(flow -> flow.percentilesNs().getOrDefault(percent, 0.0))
            .sorted()
            .toArray();
    double low = own[0];
    double high = percent == 0 ? low : own[own.length - 1];
    while (high > 1.001 * low) {
      double middle = Math.sqrt(low * high);
      boolean tooShort = mean(flow -> percentBelow(flow.percentilesNs(), middle)) < percent;
      low = tooShort ? middle : low;
      high = tooShort ? high : middle;
    }
    return high;
  }

  private static double percentBelow(NavigableMap<Double, Double> percentilesNs, double timeNs) {
    Map.Entry<Double, Double> below = null;
    for (Map.Entry<Double, Double> above : percentilesNs.entrySet()) {
      if (above.getValue() > timeNs) {
        return below == null
            ? 0
            : below.getKey()
                + (above.getKey() - below.getKey())
                    * (timeNs - below.getValue())
                    / (above.getValue() - below.getValue());
      }
      below = above;
    }
    return 100;
  }
}
