package dev.fermata.lab.sweep;

import dev.fermata.config.Option;
import dev.fermata.config.Words;
import dev.fermata.lab.report.Chart;
import dev.fermata.lab.report.Page;
import dev.fermata.lab.summary.Measures;
import dev.fermata.lab.summary.Measures.Better;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** A sweep's report.html. */
final class SweepReport {
  private static final int MOST_CURVES = 8;
  private static final int MOST_PANELS = 24;
  private static final Map<String, String> TITLES =
      Map.of(
          Measures.SECONDS,
          "Time",
          "seconds_with_writeback",
          "Time with writeback",
          Measures.SYNC_P99,
          "99th percentile of syncs",
          Measures.RESPONSE,
          "Mean response time",
          "disk_utilization",
          "Disk busy",
          "lost_bytes",
          "Lost in the power cut");

  private final Results results;
  private final String along;
  private final Chart.Axis axis;

  private final Figures figures;

  /** The keys that tell a chart's curves apart, and those that tell its panels apart. */
  private final List<String> curveKeys;

  private final List<String> panelKeys = new ArrayList<>();

  SweepReport(Results results) {
    this.results = results;
    figures = results.figures;
    along = figures.along;
    List<String> values = figures.valuesOf(along);
    axis =
        figures
            .unitOf(along)
            .map(unit ->
                Chart.Axis.fitting(
                    along,
                    Figures.isSpeed(along) ? "x" : unit,
                    values.stream().mapToDouble(this::amount)))
            .orElseGet(() ->
                new Chart.Axis(
                    along,
                    "",
                    false,
                    values.stream().map(value -> value.isEmpty() ? "(unset)" : value).toList()));
    curveKeys = new ArrayList<>(results.plan.varied().keySet());
    curveKeys.remove(along);
    while (curveKeys.stream()
            .mapToInt(key -> figures.valuesOf(key).size())
            .reduce(1, (a, b) -> a * b)
        > MOST_CURVES) {
      panelKeys.add(curveKeys.removeFirst());
    }
  }

  private double amount(String value) {
    return Values.positionOf(along, value).orElseThrow().number();
  }

  /** Takes the warnings about the sweep as a whole. */
  Page toPage(boolean complete, List<String> warnings) {
    Plan plan = results.plan;
    Page page =
        new Page(
            "sweep" + plan.own().find(SweepOptions.TITLE).map(title -> ": " + title).orElse(""),
            new Headline(results).text());
    if (!complete) {
      page.warning("The sweep was interrupted. The same command resumes it.");
    }
    if (!plan.command().isEmpty()) {
      page.code(Words.command(plan.command()));
    }
    page.doubts(warnings).doubts(results.footnotes());
    if (results.cutsPower()
        && (plan.own().has(SweepOptions.CHECK) || !results.failures().isEmpty())) {
      addOutcomes(page);
    }
    Map<String, List<Row>> panels = Row.groupBy(results.rows, panelKeys);
    panels.entrySet().stream()
        .limit(along.isEmpty() ? 0 : MOST_PANELS)
        .forEach(panel -> {
          if (panels.size() > 1) {
            page.heading(panel.getKey());
          }
          page.charts(charts(Row.groupBy(panel.getValue(), curveKeys)));
        });
    page.heading("Results")
        .text(
            "Means. A time has its 95% confidence interval, beside the runs' own estimates of the clock's and the device's error, which more repeats do not lessen. Any other ±, and each error bar, has all three. results.csv has more columns.")
        .table(results.toTable());
    addFailures(page);
    if (!results.counters().isEmpty()) {
      page.details("The first disk's counters", () -> page.table(results.toCounterTable()));
    }
    List<String> settings = new ArrayList<>();
    plan.options()
        .overriddenBy(plan.own())
        .texts()
        .forEach((name, values) ->
            values.forEach(value ->
                settings.add(
                    name
                        + " = "
                        + (SweepOptions.OF_RUNS.has(name, Option.Trait.SECRET)
                            ? Option.withoutSecret(value)
                            : value))));
    return page.details("The settings of every run", () -> page.code(String.join("\n", settings)));
  }

  /** Shows where in the order of the cuts the failures lie. */
  private void addOutcomes(Page page) {
    List<Page.Mark> passed = new ArrayList<>();
    List<Page.Mark> failed = new ArrayList<>();
    double width = 1.0 / results.rows.size();
    for (int i = 0; i < results.rows.size(); i++) {
      Row row = results.rows.get(i);
      if (!row.runs().isEmpty()) {
        (row.failures().isEmpty() ? passed : failed)
            .add(new Page.Mark(i * width, (i + 1) * width, row.name()));
      }
    }
    page.subheading(
            "From %s to %s"
                .formatted(results.rows.getFirst().name(), results.rows.getLast().name()))
        .lanes(
            List.of(new Page.Lane("passed", passed), new Page.Lane("failed", failed)), List.of());
  }

  private void addFailures(Page page) {
    List<List<String>> rows = new ArrayList<>(List.of(List.of("Configuration", "Folder", "Cause")));
    for (Row row : results.rows) {
      row.failures()
          .forEach(run ->
              rows.add(
                  List.of(
                      row.configuration().label(),
                      "runs/" + row.configuration().folder() + "/" + run.folder().getFileName(),
                      run.failure().orElseThrow())));
    }
    if (rows.size() > 1) {
      page.heading("Failed runs").table(rows);
    }
  }

  /** The figures that were asked about come first, and then what explains them. */
  private List<Chart> charts(Map<String, List<Row>> curves) {
    Set<String> asked = new LinkedHashSet<>();
    results.judge.needs().forEach(need -> asked.add(need.figure()));
    if (!results.cutsPower()) {
      asked.add(results.chief());
    }
    asked.addAll(figures.metrics());
    if (results.cutsPower()) {
      asked.add("lost_bytes");
    }
    List<Chart> charts = new ArrayList<>(asked.stream().map(name -> chart(name, curves)).toList());
    if (results.hasSpeedups() && results.judge.needs().isEmpty()) {
      boolean isTime = !figures.isMetric(results.chief());
      if (!isTime || results.writebackMatters) {
        charts.add(chart(Measures.SECONDS, curves));
      }
      if (isTime && Figures.isSpeed(along)) {
        charts.add(speedups(curves));
      }
    }
    if (!results.cutsPower() && results.judge.needs().isEmpty()) {
      Stream.of(Measures.SYNC_P99, "disk_utilization")
          .filter(asked::add)
          .forEach(name -> charts.add(chart(name, curves)));
    }
    return charts;
  }

  private Chart chart(String figure, Map<String, List<Row>> curves) {
    String name = figures.isMetric(figure) ? "" : figure;
    double scale = Measures.scaleOf(name);
    String hint =
        switch (name.isEmpty() ? results.plan.better(figure) : Better.UNKNOWN) {
          case MORE -> " (more is better)";
          case LESS -> " (less is better)";
          case UNKNOWN -> "";
        };
    List<Chart.Series> limits =
        results.judge.needs().stream()
            .filter(need -> need.figure().equals(figure))
            .map(need ->
                new Chart.Series(
                    need.text(),
                    Chart.Style.GUIDE,
                    results.rows.stream()
                        .map(row -> new Chart.Point(place(row), scale * need.limit()))
                        .distinct()
                        .toList()))
            .toList();
    return chart(
        TITLES.getOrDefault(name, figure) + hint,
        Measures.unitOf(name),
        curves,
        row ->
            new Chart.Point(
                place(row), scale * figures.value(row, figure), scale * figures.error(row, figure)),
        limits);
  }

  private Chart speedups(Map<String, List<Row>> curves) {
    return chart(
        "Speed-up%s over %s"
            .formatted(
                results.writebackMatters ? " with writeback" : "",
                results.rows.getFirst().configuration().label(List.of(along))),
        "x",
        curves,
        this::speedup,
        ideal());
  }

  private double place(Row row) {
    String value = row.configuration().values().getOrDefault(along, "");
    return axis.names().isEmpty() ? amount(value) : figures.valuesOf(along).indexOf(value);
  }

  private Chart.Point speedup(Row row) {
    String time = results.writebackMatters ? EndedRun.WITH_WRITEBACK : EndedRun.SECONDS;
    Estimate seconds = row.estimate(time);
    double speedup = figures.speedup(row, time);
    return new Chart.Point(place(row), speedup, speedup * seconds.ci95() / seconds.mean());
  }

  /** Returns the speed-up if the time were all in the part whose speed is varied. */
  private List<Chart.Series> ideal() {
    if (!axis.names().isEmpty()) {
      return List.of();
    }
    List<Double> speeds = figures.valuesOf(along).stream().map(this::amount).toList();
    return List.of(
        new Chart.Series(
            "ideal",
            Chart.Style.GUIDE,
            speeds.stream()
                .map(speed -> new Chart.Point(speed, speed / speeds.getFirst()))
                .toList()));
  }

  private Chart chart(
      String title,
      String unit,
      Map<String, List<Row>> curves,
      Function<Row, Chart.Point> points,
      List<Chart.Series> guides) {
    List<Chart.Series> series = new ArrayList<>();
    curves.forEach((name, rows) ->
        series.add(
            new Chart.Series(
                name,
                axis.names().isEmpty() ? Chart.Style.MEASURED : Chart.Style.BARS,
                rows.stream().map(points).toList())));
    series.addAll(guides);
    DoubleStream heights =
        series.stream().flatMap(one -> one.points().stream()).mapToDouble(Chart.Point::y);
    return new Chart(
        title,
        axis,
        unit.equals("%") || !axis.names().isEmpty()
            ? Chart.Axis.linear("", unit)
            : Chart.Axis.fitting("", unit, heights),
        series);
  }
}
