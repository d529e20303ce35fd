package dev.fermata.result;

import org.HdrHistogram.Histogram;

/** A distribution of times. The mean and maximum are exact, and percentiles are within 0.1%. */
public final class Distribution {
  private final Histogram histogram = new Histogram(3);
  private double sumNs;
  private long maxNs;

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
}
