package dev.fermata.lab.compare;

import dev.fermata.lab.summary.FileSummary;
import dev.fermata.lab.summary.Measures;
import dev.fermata.lab.summary.ProcessSummary;
import dev.fermata.lab.summary.RunSummary;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The files and the processes that changed most between two explained runs. */
final class Culprits {
  private static final int MOST_ROWS = 8;

  /** A change must be this share of the old value, which counts as at least this share of all. */
  private static final double NOTABLE = 0.01;

  /** The first is its heading, and the second a figure with the same unit. */
  private record Column(String heading, String unitOf) {}

  private static final List<Column> OF_FILES =
      List.of(
          new Column("on the disk", Measures.SECONDS),
          new Column("in syncs", Measures.SECONDS),
          new Column("syncs", ""),
          new Column("requests", ""),
          new Column("read", "bytes"),
          new Column("written", "bytes"));

  private static final List<Column> OF_PROCESSES =
      List.of(
          new Column("computing", Measures.SECONDS),
          new Column("waiting for the disk", Measures.SECONDS),
          new Column("read", "bytes"),
          new Column("written", "bytes"));

  private Culprits() {}

  /** Returns a table for each kind of which any has changed. Processes of one name count as one. */
  static List<List<List<String>>> between(RunSummary old, RunSummary now) {
    List<List<List<String>>> tables = new ArrayList<>();
    if (old.files() != null && now.files() != null) {
      tables.add(
          table(
              "file", OF_FILES, old.files(), now.files(), FileSummary::path, Culprits::numbersOf));
    }
    if (old.processes() != null && now.processes() != null) {
      tables.add(
          table(
              "process",
              OF_PROCESSES,
              old.processes(),
              now.processes(),
              ProcessSummary::name,
              Culprits::numbersOf));
    }
    return tables.stream().filter(table -> table.size() > 1).toList();
  }

  private static double[] numbersOf(FileSummary file) {
    return numbers(
        file.busySeconds(),
        file.syncSeconds(),
        file.syncs(),
        file.requests(),
        file.bytesRead(),
        file.bytesWritten());
  }

  private static double[] numbersOf(ProcessSummary process) {
    return numbers(
        process.cpuSeconds(),
        process.diskWaitSeconds(),
        process.bytesRead(),
        process.bytesWritten());
  }

  private static double[] numbers(@Nullable Number... values) {
    return Arrays.stream(values)
        .mapToDouble(value -> value == null ? 0 : value.doubleValue())
        .toArray();
  }

  private static <T> List<List<String>> table(
      String kind,
      List<Column> columns,
      List<T> old,
      List<T> now,
      Function<T, String> name,
      Function<T, double[]> numbers) {
    Map<String, double[][]> sums = new TreeMap<>();
    double[] wholes = new double[columns.size()];
    for (int side = 0; side < 2; side++) {
      for (T row : side == 0 ? old : now) {
        double[] sum =
            sums.computeIfAbsent(name.apply(row), _ -> new double[2][columns.size()])[side];
        double[] own = numbers.apply(row);
        for (int i = 0; i < own.length; i++) {
          sum[i] += own[i];
          wholes[i] += own[i] / 2;
        }
      }
    }
    Function<double[][], Double> weight =
        pair ->
            IntStream.range(0, wholes.length)
                .mapToDouble(i -> shareOf(pair, i, wholes))
                .max()
                .orElse(0);
    List<Map.Entry<String, double[][]>> changed =
        sums.entrySet().stream()
            .filter(row -> weight.apply(row.getValue()) > 0)
            .sorted(Comparator.comparingDouble(row -> -weight.apply(row.getValue())))
            .limit(MOST_ROWS)
            .toList();
    List<List<String>> table = new ArrayList<>(List.of(List.of(kind, "what changed")));
    for (Map.Entry<String, double[][]> row : changed) {
      double[][] pair = row.getValue();
      List<String> parts =
          IntStream.range(0, wholes.length)
              .filter(i -> shareOf(pair, i, wholes) > 0)
              .mapToObj(i ->
                  "%s %s to %s"
                      .formatted(
                          columns.get(i).heading(),
                          Measures.inWords(columns.get(i).unitOf(), pair[0][i]),
                          Measures.inWords(columns.get(i).unitOf(), pair[1][i])))
              .toList();
      table.add(List.of(row.getKey(), String.join("; ", parts)));
    }
    return table;
  }

  /** Returns a change as a share of its column's sum, or 0 if it is slight. */
  private static double shareOf(double[][] pair, int column, double[] wholes) {
    double change = Math.abs(pair[1][column] - pair[0][column]);
    return change > NOTABLE * Math.max(pair[0][column], NOTABLE * wholes[column])
        ? change / wholes[column]
        : 0;
  }
}
