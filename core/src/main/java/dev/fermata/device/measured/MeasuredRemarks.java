package dev.fermata.device.measured;

import dev.fermata.config.Words;
import dev.fermata.model.blueprint.Guess;
import dev.fermata.model.blueprint.Remarks;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** A measured drive's lines in the summary: its guesses, its amplification and its cliff. */
public final class MeasuredRemarks implements Remarks {
  static final String AMPLIFICATION = "write_amplification";
  static final String PAST_CACHE = "slc_bypassed_bytes";

  private static final double NOTABLE_SHARE = 0.1;

  private static double share(Extrapolation guess, Map<String, Number> counters) {
    return counters.getOrDefault(guess.counter(), 0).doubleValue();
  }

  @Override
  public List<Guess> guesses(Map<String, Number> counters) {
    return Stream.of(Extrapolation.values())
        .map(guess -> new Guess(share(guess, counters), guess.error, guess.what, guess.remedy))
        .toList();
  }

  @Override
  public List<String> warningsAfter(Map<String, Number> counters) {
    List<String> parts =
        Stream.of(Extrapolation.values())
            .filter(guess -> !guess.isTypical() && share(guess, counters) >= NOTABLE_SHARE)
            .map(guess -> guess.what + " (" + Words.percent(share(guess, counters)) + ")")
            .toList();
    return parts.isEmpty()
        ? List.of()
        : List.of(
            "this run goes outside what was measured on the drive, so these parts of it are guesses: %s; measure those on a real one, and give the results to 'fermata learn'"
                .formatted(String.join(", ", parts)));
  }

  @Override
  public List<String> highlights(Map<String, Number> counters) {
    List<String> words = new ArrayList<>();
    double amplification = counters.getOrDefault(AMPLIFICATION, 1).doubleValue();
    if (amplification > 1) {
      words.add(String.format(Locale.ROOT, "write amplification %.2f", amplification));
    }
    long pastBytes = counters.getOrDefault(PAST_CACHE, 0).longValue();
    if (pastBytes > 0) {
      words.add(Words.size(pastBytes) + " written while the SLC cache was full");
    }
    return words;
  }
}
