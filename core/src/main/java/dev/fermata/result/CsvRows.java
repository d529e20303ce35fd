package dev.fermata.result;

import java.util.List;
import java.util.regex.Pattern;

/** Writes rows with users' text in them. */
public final class CsvRows {
  private static final Pattern FORMULA =
      Pattern.compile("(?!-?[\\d.]+(E-?\\d+)?$)\\s*[-=+@\t\r].*", Pattern.DOTALL);

  private CsvRows() {}

  /**
   * Returns a line. A cell that a spreadsheet would take for a formula gets an apostrophe first.
   */
  public static String format(List<String> cells) {
    return org.apache.commons.csv.CSVFormat.RFC4180.format(
            cells.stream()
                .map(cell -> FORMULA.matcher(cell).matches() ? "'" + cell : cell)
                .toArray())
        + "\n";
  }
}
