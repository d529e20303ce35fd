package dev.fermata.cli;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.fermata.lab.report.Chart;
import dev.fermata.lab.report.Page;
import dev.fermata.lab.report.Words;
import dev.fermata.lab.validate.PublishedFigure;
import dev.fermata.replay.TraceComparison;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** What {@code validate} has found, for summary.json and for people. */
final class Validation {
  private record Figure(PublishedFigure published, double model) {
    List<String> cells() {
      return List.of(
          published.device().replaceFirst(",.*", ""),
          published.what(),
          decimal(published.published(), 2),
          decimal(model, 2),
          published.metric().unit,
          String.format(Locale.ROOT, "%+.1f%%", 100 * error()),
          published.fitted() ? "fitted" : "");
    }

    double error() {
      return model / published.published() - 1;
    }
  }

  private record Drive(
      String name, TraceComparison model, Optional<TraceComparison> diskSim, Chart chart) {
    List<String> cells() {
      return List.of(
          name,
          String.valueOf(model.requests()),
          decimal(model.measuredMeanNs() / 1e6, 3),
          decimal(model.modelMeanNs() / 1e6, 3),
          decimal(model.demeritNs() / 1e6, 3),
          diskSim.map(other -> decimal(other.demeritNs() / 1e6, 3)).orElse("-"));
    }
  }

  private static final List<String> FIGURE_HEADER =
      List.of("device", "figure", "published", "model", "", "error", "");
  private static final List<String> DRIVE_HEADER =
      List.of("drive", "requests", "measured ms", "model ms", "demerit ms", "DiskSim's demerit");

  private final List<Figure> figures = new ArrayList<>();
  private final List<Drive> drives = new ArrayList<>();

  private static String decimal(double value, int places) {
    return String.format(Locale.ROOT, "%." + places + "f", value);
  }

  /** Notes a result, and prints it. */
  void add(PublishedFigure published, double model) {
    figures.add(new Figure(published, model));
    print(
        "%-14s %-30s %10s %10s %-5s %7s  %s",
        figures.size() == 1, FIGURE_HEADER, figures.getLast().cells());
  }

  void add(String name, TraceComparison.Times times, Optional<TraceComparison> diskSim) {
    Chart chart =
        new Chart(
            name,
            Chart.Axis.linear("service time", "s"),
            Chart.Axis.linear("", "%"),
            List.of(
                distribution("measured", times.measuredNs()),
                distribution("model", times.modelNs())));
    drives.add(new Drive(name, times.compare(), diskSim, chart));
    print(
        "%-22s %9s %12s %10s %11s %19s",
        drives.size() == 1, DRIVE_HEADER, drives.getLast().cells());
  }

  private static void print(String format, boolean first, List<String> header, List<String> row) {
    (first ? List.of(header, row) : List.of(row))
        .forEach(cells -> System.out.println(format.formatted(cells.toArray()).stripTrailing()));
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

  void writeJson(JsonGenerator json) throws IOException {
    json.writeStringField("fermata_version", Fermata.version());
    json.writeArrayFieldStart("figures");
    for (Figure figure : figures) {
      json.writeStartObject();
      json.writeStringField("device", figure.published().device());
      json.writeStringField("figure", figure.published().what());
      json.writeStringField("unit", figure.published().metric().unit);
      json.writeNumberField("published", figure.published().published());
      json.writeNumberField("model", figure.model());
      json.writeBooleanField("fitted", figure.published().fitted());
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeArrayFieldStart("drives");
    for (Drive drive : drives) {
      json.writeStartObject();
      json.writeStringField("drive", drive.name());
      json.writeNumberField("requests", drive.model().requests());
      json.writeNumberField("measured_mean_us", drive.model().measuredMeanNs() / 1e3);
      json.writeNumberField("model_mean_us", drive.model().modelMeanNs() / 1e3);
      json.writeNumberField("demerit_us", drive.model().demeritNs() / 1e3);
      json.writeObjectField(
          "disksim_demerit_us", drive.diskSim().map(other -> other.demeritNs() / 1e3).orElse(null));
      json.writeEndObject();
    }
    json.writeEndArray();
  }

  Page toPage() {
    Page page =
        new Page(
            "validate",
            drives.isEmpty()
                ? "The models are within %s of %s"
                    .formatted(
                        Words.percent(
                            figures.stream()
                                .mapToDouble(figure -> Math.abs(figure.error()))
                                .max()
                                .orElse(0)),
                        Words.count(figures.size(), "published figure", "published figures"))
                : "The model is within a demerit of %s of %s"
                    .formatted(
                        Words.time(
                            Math.round(
                                drives.stream()
                                    .mapToDouble(drive -> drive.model().demeritNs())
                                    .max()
                                    .orElse(0))),
                        Words.count(drives.size(), "measured drive", "measured drives")));
    if (!drives.isEmpty()) {
      page.text(
          "The demerit is the root mean square of the horizontal distance between two curves. Each shows the share of requests that took at most a given time, up to 99.5%.");
      page.table(
          Stream.concat(Stream.of(DRIVE_HEADER), drives.stream().map(Drive::cells)).toList());
      page.charts(drives.stream().map(Drive::chart).toList());
    }
    if (!figures.isEmpty()) {
      page.heading("Published figures")
          .text("Where a parameter was fitted to a figure, that figure does not test the model.");
      page.table(
          Stream.concat(Stream.of(FIGURE_HEADER), figures.stream().map(Figure::cells)).toList());
    }
    return page;
  }
}
