package dev.fermata.api;

import dev.fermata.lab.summary.Json;
import dev.fermata.lab.summary.Summary;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;

/** What a run or a replay has found. A replay has no more than this. */
public sealed class Result permits RunResult {
  private final Duration virtualTime;
  private final Duration wallTime;
  private final List<DiskResult> disks;
  private final List<String> warnings;
  private final List<String> notes;
  private final Record summary;
  private final String text;

  <S extends Record & Summary> Result(
      S summary, String text, List<String> warnings, List<String> notes) {
    virtualTime = durationOf(summary.totals().virtualSeconds());
    wallTime = durationOf(summary.totals().wallSeconds());
    disks = summary.disks().stream().map(DiskResult::new).toList();
    this.warnings = List.copyOf(warnings);
    this.notes = notes;
    this.summary = summary;
    this.text = text;
  }

  static Duration durationOf(BigDecimal seconds) {
    return Duration.ofNanos(seconds.movePointRight(9).longValue());
  }

  /** Returns how long the command or the trace took on the simulated machine: the answer. */
  public final Duration virtualTime() {
    return virtualTime;
  }

  /** Returns how long that took in reality, without the boot. */
  public final Duration wallTime() {
    return wallTime;
  }

  /** Returns what each disk did meanwhile, in the order in which they were given. */
  public final List<DiskResult> disks() {
    return disks;
  }

  /** Returns every reason to doubt this result. Read them before you use its numbers. */
  public final List<String> warnings() {
    return warnings;
  }

  /** Returns what else the command line would have said, such as how it read a size. */
  public final List<String> notes() {
    return notes;
  }

  /** Returns the text of {@code summary.json}, which has every figure that there is. */
  public final String summaryJson() {
    return Json.document(summary);
  }

  /** Returns the summary that the command line prints, for people. Its form may change. */
  @Override
  public final String toString() {
    return text + warnings.stream().map(warning -> warning + "\n").reduce("", String::concat);
  }
}
