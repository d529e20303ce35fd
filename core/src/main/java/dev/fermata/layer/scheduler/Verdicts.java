package dev.fermata.layer.scheduler;

/**
 * When DADS switches (González Férez 2012, section 4.4): if the rival wins by the margin after the
 * cost of changing. Five switches in a row pin the default, until seven checks in a row want none.
 */
final class Verdicts {
  static final int DEFAULT = 0;
  private static final int SWITCHES_TO_PIN = 5;
  private static final int CALM_TO_RELEASE = 7;

  private final double margin;

  /** The scheduler that the simulations favour, which is the one in use unless that is pinned. */
  private int favoured = DEFAULT;

  private int switchesInARow;
  private int calmInARow;
  private boolean pinned;

  Verdicts(double margin) {
    this.margin = margin;
  }

  /** Takes each scheduler's simulated time, and returns which to use. */
  int choose(double[] serviceNs, double changeNs) {
    boolean switches = serviceNs[1 - favoured] + changeNs < (1 - margin) * serviceNs[favoured];
    favoured = switches ? 1 - favoured : favoured;
    switchesInARow = switches ? switchesInARow + 1 : 0;
    calmInARow = switches ? 0 : calmInARow + 1;
    pinned = switchesInARow >= SWITCHES_TO_PIN || (pinned && calmInARow < CALM_TO_RELEASE);
    return pinned ? DEFAULT : favoured;
  }

  void reset() {
    favoured = DEFAULT;
    switchesInARow = 0;
    pinned = false;
  }

  boolean isPinned() {
    return pinned;
  }
}
