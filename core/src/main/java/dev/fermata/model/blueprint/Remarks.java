package dev.fermata.model.blueprint;

import java.util.List;
import java.util.Map;

/**
 * A model's warnings and highlights for the summary of a run. It goes by the counters alone, since
 * those are all that a client has of a model on a server. Layers add counters of their own.
 */
public interface Remarks {
  Remarks NONE = new Remarks() {};

  /** Returns why the run's result may mislead, each with its remedy. */
  default List<String> warningsAfter(Map<String, Number> counters) {
    return List.of();
  }

  /** Returns the parts of the device's time that rest on something unmeasured. */
  default List<Guess> guesses(Map<String, Number> counters) {
    return List.of();
  }

  /** Returns a few words for each figure that belongs in the terminal's summary. */
  default List<String> highlights(Map<String, Number> counters) {
    return List.of();
  }
}
