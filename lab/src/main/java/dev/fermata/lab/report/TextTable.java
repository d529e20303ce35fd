package dev.fermata.lab.report;

import java.util.List;
import java.util.StringJoiner;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A table as plain text or as Markdown. Its first row is the header. */
public final class TextTable {
  private TextTable() {}

  /** Returns text that a terminal shows, and does not obey. */
  public static String printable(String text) {
    return text.replaceAll("\\p{Cc}", " ");
  }

  public static String aligned(List<List<String>> table, IntPredicate isToTheRight) {
    int[] widths =
        IntStream.range(0, table.getFirst().size())
            .map(column ->
                table.stream().mapToInt(row -> row.get(column).length()).reduce(1, Math::max))
            .toArray();
    StringBuilder text = new StringBuilder();
    for (List<String> row : table) {
      StringJoiner line = new StringJoiner("  ");
      for (int column = 0; column < widths.length; column++) {
        line.add(
            ("%" + (isToTheRight.test(column) ? "" : "-") + widths[column] + "s")
                .formatted(printable(row.get(column))));
      }
      text.append(line.toString().stripTrailing()).append('\n');
    }
    return text.toString();
  }

  /** Returns text that makes no markup, link or mention. An underscore within a word makes none. */
  public static String escaped(String text) {
    return printable(text)
        .replaceAll("[\\\\`*\\[\\]<>|~$&!]|(?<![\\p{L}\\p{N}])_|_(?![\\p{L}\\p{N}])", "\\\\$0")
        .replaceAll("[@#]|:(?=\\S)|www(?=\\.)", "$0&#8203;");
  }

  public static String markdown(List<List<String>> table, IntPredicate isToTheRight) {
    List<String> lines =
        table.stream()
            .map(row ->
                row.stream()
                    .map(TextTable::escaped)
                    .collect(Collectors.joining(" | ", "| ", " |\n")))
            .toList();
    return lines.getFirst()
        + IntStream.range(0, table.getFirst().size())
            .mapToObj(column -> isToTheRight.test(column) ? "--:" : "---")
            .collect(Collectors.joining("|", "|", "|\n"))
        + String.join("", lines.subList(1, lines.size()));
  }
}
