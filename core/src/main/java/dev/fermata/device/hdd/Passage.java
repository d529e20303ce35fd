package dev.fermata.device.hdd;

import java.util.Arrays;

/**
 * When each sector of one command passes the head, kept as a run for each track. The arm fills it
 * in and the bus reads it. Sectors are counted from the first that was added. Reused.
 */
final class Passage {
  /** Its times are counted from {@code baseNs}, so that they keep their fractions in a long run. */
  private static final class Run {
    long first;
    long baseNs;
    double startNs;
    double sectorNs;
    double endNs;

    /** With zero-latency access the last sectors are there already when the gap is filled. */
    long doneNs(long index) {
      return baseNs + Math.round(Math.min(endNs, startNs + (index - first + 1) * sectorNs));
    }
  }

  private Run[] runs = new Run[0];
  private int runCount;
  private long sectors;

  private long feedFirst;
  private long feedFromNs;
  private double feedSectorNs;

  void clear() {
    runCount = 0;
    sectors = 0;
    feed(0, 0);
  }

  /** Says that the data for the sectors still to be added comes in from then, at that pace. */
  void feed(long fromNs, double sectorNs) {
    feedFirst = sectors;
    feedFromNs = fromNs;
    feedSectorNs = sectorNs;
  }

  /** Returns when the next run may start, if the head is not to overtake its data. */
  long fedNs(long count, double sectorNs) {
    return feedFromNs
        + Math.round(
            (sectors - feedFirst + 1) * feedSectorNs
                + (count - 1) * Math.max(0, feedSectorNs - sectorNs));
  }

  void add(long count, long baseNs, double startNs, double sectorNs, double endNs) {
    if (runCount == runs.length) {
      runs = Arrays.copyOf(runs, 2 * runCount + 1);
      for (int i = runCount; i < runs.length; i++) {
        runs[i] = new Run();
      }
    }
    Run run = runs[runCount++];
    run.first = sectors;
    run.baseNs = baseNs;
    run.startNs = startNs;
    run.sectorNs = sectorNs;
    run.endNs = endNs;
    sectors += count;
  }

  /** Returns when a sector and all before it have passed. */
  long doneNs(long index) {
    int low = 0;
    for (int high = runCount - 1; low < high; ) {
      int middle = (low + high + 1) >>> 1;
      if (runs[middle].first <= index) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return runs[low].doneNs(index);
  }

  /** Returns how many sectors have passed by then. */
  long doneBy(long nowNs) {
    long low = 0;
    for (long high = sectors; low < high; ) {
      long middle = (low + high) >>> 1;
      if (doneNs(middle) <= nowNs) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** Returns when a bus of that pace would end, if it took each sector as soon as it could. */
  long drainedNs(double busSectorNs) {
    long latestNs = 0;
    for (int i = 0; i < runCount; i++) {
      Run run = runs[i];
      long last = (i + 1 < runCount ? runs[i + 1].first : sectors) - 1;
      if (run.startNs + (last - run.first) * run.sectorNs > run.endNs) {
        last = run.first + (long) Math.max(0, (run.endNs - run.startNs) / run.sectorNs);
      }
      // The pace is even up to there, so the first sector holds a slow bus up, or the last a fast
      // one.
      latestNs = Math.max(latestNs, run.doneNs(last) + Math.round((sectors - last) * busSectorNs));
      if (busSectorNs > run.sectorNs) {
        long sendNs = Math.round((sectors - run.first) * busSectorNs);
        latestNs = Math.max(latestNs, run.doneNs(run.first) + sendNs);
      }
    }
    return latestNs;
  }
}
