package dev.fermata.explain;

import dev.fermata.result.Distribution;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * How long each sync of a file took. Most files have few, and a histogram takes 100 kB, so the
 * first are kept as they are.
 */
final class SyncTimes {
  private static final int MOST_LISTED = 4096;
  private static final long[] NONE = {};

  private long[] firstNs = NONE;
  private int listed;
  private @Nullable Distribution later;

  void add(long ns) {
    if (listed == MOST_LISTED) {
      later().add(ns);
      return;
    } else if (listed == firstNs.length) {
      firstNs = Arrays.copyOf(firstNs, Math.max(1, 2 * listed));
    }
    firstNs[listed++] = ns;
  }

  void addAll(SyncTimes other) {
    for (int i = 0; i < other.listed; i++) {
      add(other.firstNs[i]);
    }
    if (other.later != null) {
      later().addAll(other.later);
    }
  }

  private Distribution later() {
    if (later == null) {
      later = new Distribution();
    }
    return later;
  }

  Distribution toDistribution() {
    Distribution all = new Distribution();
    Arrays.stream(firstNs, 0, listed).forEach(all::add);
    if (later != null) {
      all.addAll(later);
    }
    return all;
  }
}
