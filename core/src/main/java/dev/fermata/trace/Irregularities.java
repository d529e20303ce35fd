package dev.fermata.trace;

import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;

/**
 * Counts the records that were dropped or changed at the user's word, so that none is in silence.
 */
public final class Irregularities {
  private final Map<String, Long> counts = new LinkedHashMap<>();
  private final Map<String, String> firsts = new HashMap<>();

  /** Notes one. The kind is a name for the result file, and the example is asked for only once. */
  public void add(String kind, Supplier<String> example) {
    counts.merge(kind, 1L, Long::sum);
    firsts.computeIfAbsent(kind, _ -> example.get());
  }

  public Map<String, Long> counts() {
    return Collections.unmodifiableMap(counts);
  }

  /** Returns a sentence for each kind. */
  public List<String> describe() {
    return counts.keySet().stream()
        .map(kind ->
            String.format(
                Locale.ROOT,
                "%s: %,d, first at %s",
                kind.replace('_', ' '),
                counts.get(kind),
                firsts.get(kind)))
        .toList();
  }
}
