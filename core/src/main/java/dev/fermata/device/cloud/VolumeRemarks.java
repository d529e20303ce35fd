package dev.fermata.device.cloud;

import dev.fermata.config.Words;
import dev.fermata.model.blueprint.Guess;
import dev.fermata.model.blueprint.Remarks;
import java.util.List;
import java.util.Map;

/** Shows a volume's credits, and says how much of a result rests on its latency. */
public final class VolumeRemarks implements Remarks {
  static final String CREDITS = "credits_left";
  static final String ON_BASELINE = "requests_without_credits";
  static final String MEASURED_LATENCY = "measured_latency_share";
  static final String GUESSED_LATENCY = "guessed_latency_share";

  private static final double NOTABLE_SHARE = 0.1;
  private static final String REMEDY = "measure yours with fio, and set latency=";

  /** Two gp2 volumes differed by a quarter, and the measured types by a factor of 1.8. */
  @Override
  public List<Guess> guesses(Map<String, Number> counters) {
    return List.of(
        new Guess(
            counters.getOrDefault(MEASURED_LATENCY, 0).doubleValue(),
            0.25,
            "the volume's latency, which differs between machines",
            REMEDY),
        new Guess(
            counters.getOrDefault(GUESSED_LATENCY, 0).doubleValue(),
            0.8,
            "a latency that was not measured",
            REMEDY));
  }

  @Override
  public List<String> warningsAfter(Map<String, Number> counters) {
    return counters.getOrDefault(GUESSED_LATENCY, 0).doubleValue() >= NOTABLE_SHARE
        ? List.of(
            "a tenth or more of the volume's busy time rests on its latency, which is a guess; "
                + REMEDY)
        : List.of();
  }

  @Override
  public List<String> highlights(Map<String, Number> counters) {
    Number credits = counters.get(CREDITS);
    if (credits == null) {
      return List.of();
    }
    long slowed = counters.getOrDefault(ON_BASELINE, 0).longValue();
    return List.of(
        slowed > 0
            ? "out of burst credits for " + Words.count(slowed, "request", "requests")
            : Words.count(credits.longValue(), "burst credit", "burst credits") + " left");
  }
}
