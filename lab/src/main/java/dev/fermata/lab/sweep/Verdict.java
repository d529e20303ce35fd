package dev.fermata.lab.sweep;

/** Whether a configuration meets all that is required of it. */
public enum Verdict {
  MEETS("yes"),
  /** A figure's ± reaches to the other side of its limit. */
  TOO_CLOSE("too close to tell"),
  MISSES("no");

  final String label;

  Verdict(String label) {
    this.label = label;
  }
}
