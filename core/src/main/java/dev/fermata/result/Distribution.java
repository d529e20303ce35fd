package dev.fermata.result;

import dev.fermata.model.State;
import dev.fermata.model.Stateful;
import java.util.LinkedHashMap;
import java.util.Map;
import org.HdrHistogram.Histogram;

/** A distribution of times. The mean and maximum are exact, and percentiles are within 0.1%. */
public final class Distribution implements Stateful {
  private final Histogram histogram = new Histogram(3);
  private double sumNs;
  private long maxNs;

  public void addAll(Distribution other) {
    histogram.add(other.histogram);
    sumNs += other.sumNs;
    maxNs = Math.max(maxNs, other.maxNs);
  }

  public void add(long timeNs) {
    histogram.recordValue(timeNs);
    sumNs += (double) timeNs;
    maxNs = Math.max(maxNs, timeNs);
  }

  public long count() {
    return histogram.getTotalCount();
  }

  public double meanNs() {
    return count() == 0 ? 0 : sumNs / count();
  }

  public long percentileNs(double percent) {
    return Math.min(histogram.getValueAtPercentile(percent), maxNs);
  }

  public long maxNs() {
    return maxNs;
  }

  @Override
  public void saveOrRestore(State state) {
    Map<Long, Long> counts = new LinkedHashMap<>();
    histogram
        .recordedValues()
        .forEach(step -> counts.put(step.getValueIteratedTo(), step.getCountAtValueIteratedTo()));
    state.byNumber(counts, () -> 0L, state::of);
    histogram.reset();
    counts.forEach(histogram::recordValueWithCount);
    sumNs = state.of(sumNs);
    maxNs = state.of(maxNs);
  }
}
