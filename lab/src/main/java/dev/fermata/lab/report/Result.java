package dev.fermata.lab.report;

/** What an experiment found: for programs, for a terminal, and as a page. */
public interface Result {
  /** Returns what summary.json holds. */
  Record summary();

  /** Returns the few lines that matter. */
  String toText();

  /** Returns report.html. Its charts over time need the result files to have been written. */
  Page toPage();
}
