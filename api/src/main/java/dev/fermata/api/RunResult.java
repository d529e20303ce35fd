package dev.fermata.api;

import dev.fermata.lab.summary.DiskSummary;
import dev.fermata.lab.summary.RunSummary;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** What a run has found. Its figures cover the command alone, without the boot and the set-up. */
public final class RunResult extends Result {
  private final RunSummary summary;
  private final String output;
  private final String errorOutput;

  RunResult(dev.fermata.lab.run.RunResult run, Capture streams, List<String> notes) {
    this(run.summary(), run.toText(), streams, notes);
  }

  private RunResult(RunSummary summary, String text, Capture streams, List<String> notes) {
    super(
        summary,
        text,
        Stream.concat(summary.warnings().stream(), streams.warnings().stream()).toList(),
        notes);
    this.summary = summary;
    output = streams.output();
    errorOutput = streams.errorOutput();
  }

  /**
   * Returns the command's exit status, or 128 plus the signal that ended it, or 0 after a power
   * cut. In a {@link RunFailedException} it may also be 124 for a time-out, or 125 for another
   * failure.
   */
  public int exitCode() {
    return summary.totals().exitCode();
  }

  /**
   * Returns this result if the exit code is 0.
   *
   * @throws RunFailedException if it is not. The message quotes the end of standard error
   */
  public RunResult requireSuccess() {
    if (exitCode() != 0) {
      throw new RunFailedException("the command's exit status was " + exitCode(), this);
    }
    return this;
  }

  /**
   * Returns the command's standard output as UTF-8, or its last 16 MiB with a warning. What it
   * wrote in the last instant before a power cut may be missing.
   */
  public String output() {
    return output;
  }

  /** Returns the same for standard error. */
  public String errorOutput() {
    return errorOutput;
  }

  /**
   * Returns how far {@link #virtualTime} may be off either way, nine times in ten, through the
   * timing of the CPU. It leaves out the device model's own error. It is zero on the counted clock,
   * which claims no likeness to a real CPU.
   */
  public Duration estimatedError() {
    return durationOf(summary.clock().estimatedErrorSeconds());
  }

  /** Returns the part of {@link #virtualTime} in which the guest was idle and a disk was not. */
  public Duration diskWaitTime() {
    return durationOf(summary.diskWaitSeconds());
  }

  /**
   * Returns how long the programs' syncs took.
   *
   * @throws FermataException if the guest could not time them, as one that Fermata 0.2.0 parked
   */
  public Syncs syncs() {
    DiskSummary.Times times = summary.syncUs();
    if (times == null || summary.syncs() == null) {
      throw new FermataException(
          "this guest cannot time its syncs; boot a new one, on the default kernel");
    }
    return new Syncs(
        summary.syncs(),
        DiskResult.ofMicroseconds(times.mean()),
        DiskResult.ofMicroseconds(times.p50()),
        DiskResult.ofMicroseconds(times.p99()),
        DiskResult.ofMicroseconds(times.max()));
  }

  /** Returns the share of the time that was not idle, averaged over the CPUs: from 0 to 1. */
  public double cpuUtilization() {
    return summary.totals().cpuUtilization();
  }

  /** Returns whether the power failed before the command had ended. */
  public boolean powerWasCut() {
    return summary.powerCut() != null && summary.powerCut().happened();
  }

  /** Returns this, unless the guest failed. */
  RunResult requireNoProblem() {
    String problem = summary.totals().error();
    if (problem != null) {
      throw new RunFailedException(problem, this);
    }
    return this;
  }
}
