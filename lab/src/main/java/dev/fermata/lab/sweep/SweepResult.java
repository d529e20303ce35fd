package dev.fermata.lab.sweep;

import java.util.List;
import java.util.Map;

/**
 * What a sweep found, over all the runs in its directory.
 *
 * @param complete false if it was interrupted
 * @param warnings about the sweep as a whole, such as intervals that stayed too wide
 * @param table the entries as text, for people
 * @param answer in one sentence
 * @param isMet false if there are requirements, and no entry meets them
 * @param isFound false if there was a search, and it found no limit
 */
public record SweepResult(
    List<Entry> entries,
    boolean complete,
    List<String> warnings,
    String table,
    String answer,
    boolean hasNeeds,
    boolean isMet,
    boolean isFound) {
  /**
   * One configuration's runs. The figures cover those that succeeded.
   *
   * @param values of the varied keys
   * @param failures why each of the others failed
   * @param columns those of results.csv that are means
   * @param isLimit whether a search found it to be the last that meets the requirements
   */
  public record Entry(
      Map<String, String> values,
      int runs,
      Estimate seconds,
      double speedup,
      Map<String, Estimate> metrics,
      List<String> failures,
      List<String> warnings,
      Map<String, Estimate> columns,
      Verdict verdict,
      boolean isLimit) {}

  /** Returns the status of a sweep that is complete. A range that holds no limit is bad input. */
  public int exitCode() {
    return !isSound() || !isMet ? 1 : isFound ? 0 : 2;
  }

  /** Returns whether every run succeeded. */
  public boolean isSound() {
    return entries.stream().allMatch(entry -> entry.failures().isEmpty());
  }
}
