package dev.fermata.result;

import dev.fermata.model.State;
import dev.fermata.model.Stateful;
import java.util.List;
import java.util.stream.IntStream;

/** Latency over time, in constant memory: when the bins are full, each two become one. */
public final class LatencySeries implements Stateful {
  private static final int BINS = 256;

  /** The operations that ended around a time. */
  public record Bin(long middleNs, double meanNs, double maxNs) {}

  private final double[] counts = new double[BINS];
  private final double[] sumsNs = new double[BINS];
  private final double[] maximaNs = new double[BINS];
  private int binShift = 10;

  public void add(long endNs, long latencyNs) {
    while (endNs >> binShift >= BINS) {
      widen();
    }
    int bin = (int) (Math.max(0, endNs) >> binShift);
    counts[bin]++;
    sumsNs[bin] += (double) latencyNs;
    if (latencyNs > maximaNs[bin]) {
      maximaNs[bin] = (double) latencyNs;
    }
  }

  private void widen() {
    binShift++;
    for (int i = 0; i < BINS; i++) {
      boolean isUsed = i < BINS / 2;
      counts[i] = isUsed ? counts[2 * i] + counts[2 * i + 1] : 0;
      sumsNs[i] = isUsed ? sumsNs[2 * i] + sumsNs[2 * i + 1] : 0;
      maximaNs[i] = isUsed ? Math.max(maximaNs[2 * i], maximaNs[2 * i + 1]) : 0;
    }
  }

  /** Leaves out the times at which nothing ended. */
  public List<Bin> bins() {
    return IntStream.range(0, BINS)
        .filter(i -> counts[i] > 0)
        .mapToObj(i -> new Bin((2L * i + 1) << (binShift - 1), sumsNs[i] / counts[i], maximaNs[i]))
        .toList();
  }

  @Override
  public void saveOrRestore(State state) {
    List.of(counts, sumsNs, maximaNs).forEach(state::each);
    binShift = state.of(binShift);
  }
}
