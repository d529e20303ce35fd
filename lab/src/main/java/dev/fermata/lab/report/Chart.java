package dev.fermata.lab.report;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** A figure, as report.js draws it. */
public record Chart(String title, Axis x, Axis y, List<Series> series, List<Band> bands) {
  public Chart(String title, Axis x, Axis y, List<Series> series) {
    this(title, x, y, series, List.of());
  }

  /** A stretch of the x axis that is marked. */
  public record Band(String name, double from, double to) {}

  /**
   * An axis.
   *
   * @param unit {@code s}, {@code B} and {@code B/s} take prefixes; anything else follows the
   *     number
   * @param names for an axis that counts these from 0
   */
  public record Axis(String label, String unit, boolean log, List<String> names) {
    public static Axis linear(String label, String unit) {
      return new Axis(label, unit, false, List.of());
    }

    public static Axis log(String label, String unit) {
      return new Axis(label, unit, true, List.of());
    }

    /** Returns one that is logarithmic if the values span that much. */
    public static Axis fitting(String label, String unit, DoubleStream values) {
      DoubleSummaryStatistics span = values.filter(Double::isFinite).summaryStatistics();
      return new Axis(
          label, unit, span.getMin() > 0 && span.getMax() > 15 * span.getMin(), List.of());
    }
  }

  public enum Style {
    LINE,
    /** A line with a mark at each point. */
    MEASURED,
    /** For an axis of names, which then runs down the side. */
    BARS,
    DOTS,
    /** A dashed line to compare with. */
    GUIDE
  }

  /** A point, and half the height of its error bar. */
  public record Point(double x, double y, double error) {
    public Point(double x, double y) {
      this(x, y, 0);
    }
  }

  public record Series(String name, Style style, List<Point> points) {}

  /** Returns the share of times that are at most each time, given the time at each percentile. */
  public static Series distribution(String name, DoubleUnaryOperator percentileNs) {
    Map<Double, Double> shares = new TreeMap<>();
    double[] percents =
        DoubleStream.concat(
                IntStream.range(0, 200).mapToDouble(i -> i / 2.0),
                DoubleStream.of(99.7, 99.9, 99.99, 100))
            .toArray();
    // Where many times are equal, the curve rises straight up from just before them.
    shares.put(Math.max(1, percentileNs.applyAsDouble(0)) * 0.9999e-9, 0.0);
    for (double percent : percents) {
      double seconds = Math.max(1, percentileNs.applyAsDouble(percent)) / 1e9;
      if (shares.put(seconds, percent) == null && percent > 0) {
        shares.putIfAbsent(seconds * 0.9999, percent);
      }
    }
    return new Series(
        name,
        Style.LINE,
        shares.entrySet().stream()
            .map(point -> new Point(point.getKey(), point.getValue()))
            .toList());
  }
}
