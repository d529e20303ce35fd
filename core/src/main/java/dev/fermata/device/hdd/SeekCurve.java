package dev.fermata.device.hdd;

import java.util.List;
import java.util.NavigableMap;

/** The time to move the arm by one or more cylinders, and settle it for reading. */
@FunctionalInterface
public interface SeekCurve {
  double seekNs(long distance);

  /** Interpolates between measured points, and goes on beyond the last as it came to it. */
  static SeekCurve table(NavigableMap<Long, Double> timesNs) {
    long[] distances = timesNs.keySet().stream().mapToLong(Long::longValue).toArray();
    double[] times = timesNs.values().stream().mapToDouble(Double::doubleValue).toArray();
    double[] slopes = new double[times.length];
    for (int i = 1; i < times.length; i++) {
      slopes[i - 1] = (times[i] - times[i - 1]) / (distances[i] - distances[i - 1]);
      slopes[i] = Math.max(0, slopes[i - 1]);
    }
    Sorted index = new Sorted(distances);
    return distance -> {
      int below = index.countUpTo(distance) - 1;
      return below < 0 ? times[0] : times[below] + slopes[below] * (distance - distances[below]);
    };
  }

  /**
   * Lee's curve through a datasheet's three times: a square root for the arm's acceleration plus a
   * line for its coasting, such that seeks between random cylinders take the average.
   */
  static SeekCurve threePoint(double trackNs, double averageNs, double fullNs, long cylinders) {
    double root =
        (-10 * trackNs + 15 * averageNs - 5 * fullNs) / (3 * Math.sqrt((double) cylinders));
    double slope = (7 * trackNs - 15 * averageNs + 8 * fullNs) / (3.0 * cylinders);
    return distance ->
        Math.max(0, trackNs + root * Math.sqrt(distance - 1.0) + slope * (distance - 1));
  }

  /** Ruemmler and Wilkes's formula: a square root below the boundary, and a line from it on. */
  static SeekCurve twoPiece(
      long boundary, double shortNs, double rootNs, double longNs, double slopeNs) {
    return distance ->
        distance < boundary
            ? shortNs + rootNs * Math.sqrt((double) distance)
            : longNs + slopeNs * distance;
  }

  /** Returns this curve with its own times for the distances 1, 2 and so on. */
  default SeekCurve startingWith(List<Double> firstNs) {
    return distance ->
        distance <= firstNs.size() ? firstNs.get((int) distance - 1) : seekNs(distance);
  }
}
