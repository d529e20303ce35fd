package dev.fermata.result;

import dev.fermata.model.State;
import dev.fermata.model.Stateful;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The stretches of a measurement in which a disk had faults or was over a cliff. They are found by
 * looking now and then at the counters that grow only at such times.
 */
public final class Episodes implements Stateful {
  private static final long LEAST_GAP_NS = 1_000_000;

  /** A look follows the last by this part of the time so far, so there are some hundreds. */
  private static final int PARTS = 50;

  /** Its times count from the start of the measurement. */
  public record Episode(String name, long fromNs, long toNs) {}

  private final List<Episode> all = new ArrayList<>();
  private final Map<String, Double> seen = new HashMap<>();
  private long lookedNs;

  public long nextLookNs() {
    return lookedNs + Math.max(LEAST_GAP_NS, lookedNs / PARTS);
  }

  /** Takes each kind of episode's counter. */
  public void look(long nowNs, Map<String, Double> counters) {
    counters.forEach((name, count) -> {
      if (count > seen.getOrDefault(name, 0.0)) {
        extend(name, nowNs);
      }
      seen.put(name, count);
    });
    lookedNs = nowNs;
  }

  /** A request may outlast a look or two, and then no counter grows. */
  private void extend(String name, long toNs) {
    for (int i = all.size() - 1; i >= 0; i--) {
      if (all.get(i).name().equals(name)
          && lookedNs - all.get(i).toNs() <= 2 * (nextLookNs() - lookedNs)) {
        all.set(i, new Episode(name, all.get(i).fromNs(), toNs));
        return;
      }
    }
    all.add(new Episode(name, lookedNs, toNs));
  }

  public List<Episode> list() {
    return List.copyOf(all);
  }

  @Override
  public void saveOrRestore(State state) {
    state.each(
        all,
        () -> new Episode("", 0, 0),
        one -> new Episode(state.of(one.name()), state.of(one.fromNs()), state.of(one.toNs())));
    List<Map.Entry<String, Double>> counts = new ArrayList<>(Map.copyOf(seen).entrySet());
    state.each(
        counts,
        () -> Map.entry("", 0.0),
        one -> Map.entry(state.of(one.getKey()), state.of(one.getValue().doubleValue())));
    counts.forEach(one -> seen.put(one.getKey(), one.getValue()));
    lookedNs = state.of(lookedNs);
  }
}
