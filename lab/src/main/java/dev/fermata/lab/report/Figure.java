package dev.fermata.lab.report;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** A chart in the shape that report.js reads: each series in columns, in the order of x. */
record Figure(Scale x, Scale y, List<Columns> series, List<Chart.Band> bands) {
  record Scale(
      String label,
      String unit,
      boolean log,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable List<String> names) {
    static Scale of(Chart.Axis axis) {
      return new Scale(
          axis.label(), axis.unit(), axis.log(), axis.names().isEmpty() ? null : axis.names());
    }
  }

  record Columns(String name, String style, List<Float> x, List<Float> y, List<Float> error) {
    static Columns of(Chart.Series series) {
      List<Chart.Point> points =
          series.points().stream()
              .filter(point -> Double.isFinite(point.y()))
              .sorted(Comparator.comparingDouble(Chart.Point::x))
              .toList();
      boolean hasBars = points.stream().anyMatch(point -> point.error() > 0);
      return new Columns(
          series.name(),
          series.style().name().toLowerCase(Locale.ROOT),
          column(points, Chart.Point::x),
          column(points, Chart.Point::y),
          hasBars ? column(points, Chart.Point::error) : List.of());
    }

    private static List<Float> column(
        List<Chart.Point> points, ToDoubleFunction<Chart.Point> value) {
      return points.stream()
          .map(point -> (float) value.applyAsDouble(point))
          .map(number -> Float.isFinite(number) ? number : 0)
          .toList();
    }
  }

  static Figure of(Chart chart) {
    return new Figure(
        Scale.of(chart.x()),
        Scale.of(chart.y()),
        chart.series().stream().map(Columns::of).toList(),
        chart.bands());
  }
}
