package dev.fermata.lab.validate;

import dev.fermata.config.Words;
import dev.fermata.lab.Installation;
import dev.fermata.lab.report.Chart;
import dev.fermata.lab.report.Page;
import dev.fermata.lab.report.Result;
import dev.fermata.lab.summary.ValidationSummary;
import dev.fermata.lab.summary.ValidationSummary.Drive;
import dev.fermata.lab.summary.ValidationSummary.Figure;
import dev.fermata.workload.replay.TraceComparison;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The comparisons of models with real drives that {@code validate} has made. */
public final class Validation implements Result {
  private static final List<String> FIGURE_HEADER =
      List.of("device", "figure", "published", "model", "", "error", "");
  private static final List<String> DRIVE_HEADER =
      List.of("drive", "requests", "measured ms", "model ms", "demerit ms", "DiskSim's demerit");

  private final List<Figure> figures = new ArrayList<>();
  private final List<Drive> drives = new ArrayList<>();
  private final List<Chart> charts = new ArrayList<>();
  private final StringBuilder text = new StringBuilder();
  private final Supplier<List<String>> warnings;
  private final Consumer<String> lines;

  Validation(Supplier<List<String>> warnings, Consumer<String> lines) {
    this.warnings = warnings;
    this.lines = lines;
  }

  /** A new table starts where the figures that were fitted to do. */
  void add(Reference published, double model) {
    boolean first = figures.isEmpty() || figures.getLast().fitted() != published.fitted();
    if (first) {
      addLine((figures.isEmpty() ? "" : "\n") + title(published.fitted()) + ":");
    }
    figures.add(
        new Figure(
            published.device(),
            published.what(),
            published.unit(),
            published.published(),
            model,
            published.fitted()));
    addRow("%-14s %-34s %10s %10s %-5s %7s  %s", first, FIGURE_HEADER, cells(figures.getLast()));
  }

  private static String title(boolean fitted) {
    return fitted
        ? "Figures that the devices were fitted to, which do not test them"
        : "Figures that were held out";
  }

  void add(String name, TraceComparison.Times times, Optional<TraceComparison> diskSim) {
    charts.add(
        new Chart(
            name,
            Chart.Axis.linear("service time", "s"),
            Chart.Axis.linear("", "%"),
            List.of(
                distribution("measured", times.measuredNs()),
                distribution("model", times.modelNs()))));
    TraceComparison model = times.compare();
    drives.add(
        new Drive(
            name,
            model.requests(),
            model.measuredMeanNs() / 1e3,
            model.modelMeanNs() / 1e3,
            model.demeritNs() / 1e3,
            diskSim.map(other -> other.demeritNs() / 1e3).orElse(null)));
    addRow(
        "%-22s %9s %12s %10s %11s %19s", drives.size() == 1, DRIVE_HEADER, cells(drives.getLast()));
  }

  void addLine(String line) {
    text.append(line).append('\n');
    lines.accept(line);
  }

  private void addRow(String format, boolean first, List<String> header, List<String> row) {
    (first ? List.of(header, row) : List.of(row))
        .forEach(cells -> addLine(format.formatted(cells.toArray()).stripTrailing()));
  }

  private static List<String> cells(Figure figure) {
    return List.of(
        figure.device().replaceFirst(",.*", ""),
        figure.figure(),
        decimal(figure.published(), 2),
        decimal(figure.model(), 2),
        figure.unit(),
        String.format(Locale.ROOT, "%+.1f%%", 100 * figure.error()),
        figure.fitted() ? "fitted" : "");
  }

  private static List<String> cells(Drive drive) {
    return List.of(
        drive.drive(),
        String.valueOf(drive.requests()),
        decimal(drive.measuredMeanUs() / 1e3, 3),
        decimal(drive.modelMeanUs() / 1e3, 3),
        decimal(drive.demeritUs() / 1e3, 3),
        drive.disksimDemeritUs() == null ? "-" : decimal(drive.disksimDemeritUs() / 1e3, 3));
  }

  private static String decimal(double value, int places) {
    return String.format(Locale.ROOT, "%." + places + "f", value);
  }

  /**
   * The last hundredth is left out, since a few slow requests would squeeze the rest of the plot.
   */
  private static Chart.Series distribution(String name, List<Long> timesNs) {
    long[] sorted = timesNs.stream().mapToLong(Long::longValue).sorted().toArray();
    Chart.Series all =
        Chart.distribution(
            name,
            percent ->
                sorted.length == 0
                    ? 0
                    : (double) sorted[(int) (percent / 100 * (sorted.length - 1))]);
    return new Chart.Series(
        name, all.style(), all.points().stream().filter(point -> point.y() <= 99.5).toList());
  }

  @Override
  public ValidationSummary summary() {
    return new ValidationSummary(
        Installation.version(), warnings.get(), List.copyOf(figures), List.copyOf(drives));
  }

  @Override
  public String toText() {
    return text.toString();
  }

  @Override
  public Page toPage() {
    Page page = new Page("validate", answer()).doubts(warnings.get());
    if (!drives.isEmpty()) {
      page.text(
          "The demerit is the root mean square of the horizontal distance between two curves. Each shows the share of requests that took at most a given time, up to 99.5%.");
      page.table(
          Stream.concat(Stream.of(DRIVE_HEADER), drives.stream().map(Validation::cells)).toList());
      page.charts(charts);
    }
    if (!figures.isEmpty()) {
      page.heading("Published figures");
      for (boolean fitted : List.of(false, true)) {
        Stream<Figure> those = figures.stream().filter(figure -> figure.fitted() == fitted);
        page.text(title(fitted) + ".");
        page.table(Stream.concat(Stream.of(FIGURE_HEADER), those.map(Validation::cells)).toList());
      }
    }
    return page;
  }

  private String answer() {
    if (drives.isEmpty()) {
      double worst =
          figures.stream().mapToDouble(figure -> Math.abs(figure.error())).max().orElse(0);
      return figures.isEmpty()
          ? "No drive could be compared"
          : "The models are within %s of %s"
              .formatted(
                  Words.percent(worst),
                  Words.count(figures.size(), "published figure", "published figures"));
    }
    double worstUs = drives.stream().mapToDouble(Drive::demeritUs).max().orElse(0);
    return "The model is within a demerit of %s of %s"
        .formatted(
            Words.time(Math.round(worstUs * 1e3)),
            Words.count(drives.size(), "measured drive", "measured drives"));
  }
}
