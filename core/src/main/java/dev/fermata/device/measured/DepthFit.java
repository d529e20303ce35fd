package dev.fermata.device.measured;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The mean time at any depth, from points of one size. It passes through every point.
 *
 * <p>Between two of them, {@code time^p} is linear in {@code depth^p}. That is flat while the drive
 * has room, and proportional to the depth once it is saturated; {@code p} is how sharp the bend is.
 * A hard disk has no such bend: its rate grows as a power of the requests that it can choose from.
 */
final class DepthFit {
  /** The bend of requests that fall on many dies at random. */
  private static final double SOFTEST = 1.5;

  /** That of a link or a controller that serves them in turn. */
  private static final double SHARPEST = 6;

  /** With one arm, the rate grows by less than this power of the depth. */
  private static final double ONE_ARM_GROWTH = 0.45;

  /** The request in service cannot be chosen, but sometimes the next comes in time. */
  private static final double NOT_CHOOSABLE = 0.75;

  /** A program that is always busy handles more at each call, and so does this much more. */
  private static final double BATCHING = 1.1;

  private static final double LEVEL = 0.02;
  private static final double SAME_TAIL = 0.15;

  private final List<Point> points;
  private final boolean oneArm;

  /** Whether deeper points were left out, since a queue explains them. */
  private final boolean levelled;

  private final double saturatingDepth;

  /** Takes them in order of depth. */
  DepthFit(List<Point> measured, boolean rotational) {
    List<Point> all = new ArrayList<>(measured);
    if (all.getFirst().depth() > 1) {
      all.addFirst(guessAlone(all.getFirst(), rotational));
    }
    oneArm = rotational && (all.size() == 1 || growth(all.get(0), all.get(1)) < ONE_ARM_GROWTH);
    int last = 0;
    while (!queueExplains(all.get(last), all.subList(last + 1, all.size()))) {
      last++;
    }
    points = List.copyOf(all.subList(0, Math.min(all.size(), Math.max(last + 1, 2))));
    levelled = points.size() < all.size();
    saturatingDepth =
        levelled || oneArm || points.size() == 1 ? Math.ceil(points.getLast().depth()) : extend();
  }

  /** Even in a deep queue the quickest requests have hardly waited, unless all wait in one line. */
  private static Point guessAlone(Point shallowest, boolean rotational) {
    NavigableMap<Double, Long> times = shallowest.percentilesNs();
    double turnNs = 1e9 / shallowest.iops();
    Map.Entry<Double, Long> quick = times.ceilingEntry(1.0);
    double timeNs = shallowest.meanNs() / Math.sqrt(shallowest.depth());
    if (rotational) {
      timeNs = turnNs * StrictMath.pow(shallowest.depth(), 0.2);
    } else if (quick != null && quick.getKey() <= 10) {
      boolean inLine = quick.getValue() > shallowest.meanNs() / 2 && times.containsKey(0.0);
      timeNs = (double) (inLine ? times.getOrDefault(0.0, 0L) : quick.getValue());
    }
    double meanNs = Math.clamp(timeNs, turnNs, Math.max(turnNs, shallowest.meanNs()));
    return new Point(shallowest.sizeBytes(), 1, 1e9 / meanNs, 0, new TreeMap<>());
  }

  private static double growth(Point low, Point high) {
    return StrictMath.log(high.iops() / low.iops()) / StrictMath.log(high.depth() / low.depth());
  }

  /** Returns whether a plain queue in front of the drive at one point gives the deeper ones. */
  private static boolean queueExplains(Point point, List<Point> deeper) {
    double aboveMeanNs = (Spread.of(point).p99() - 1) * point.meanNs();
    return deeper.stream()
        .allMatch(other ->
            Math.abs(other.iops() / point.iops() - 1) < LEVEL
                && Math.abs((1 + aboveMeanNs / other.meanNs()) / Spread.of(other).p99() - 1)
                    < SAME_TAIL);
  }

  /**
   * Returns the depth beyond the deepest point at which the rate stops growing. Nothing is known of
   * rates that the measuring program could not have reached, so it stops there too.
   */
  private double extend() {
    Point deepest = points.getLast();
    double mostIops =
        deepest.cpu() > 0 ? BATCHING * deepest.iops() / deepest.cpu() : Double.MAX_VALUE;
    double depth = Math.ceil(deepest.depth());
    while (depth < Point.MAX_DEPTH) {
      double next = Math.ceil(depth * 1.05);
      if (iops(2 * depth) < (1 + LEVEL) * iops(depth) || iops(next) > mostIops) {
        break;
      }
      depth = next;
    }
    return depth;
  }

  private double iops(double depth) {
    return 1e9 * depth / alongPoints(depth);
  }

  /** Returns the depth from which further requests only wait. */
  double saturatingDepth() {
    return saturatingDepth;
  }

  double meanNs(double depth) {
    return depth <= saturatingDepth
        ? alongPoints(depth)
        : alongPoints(saturatingDepth) * depth / saturatingDepth;
  }

  private double alongPoints(double depth) {
    if (points.size() == 1) {
      return points.getFirst().meanNs() * depth;
    }
    int upper = 1;
    while (upper < points.size() - 1 && points.get(upper).depth() < depth) {
      upper++;
    }
    Point low = points.get(upper - 1);
    Point high = points.get(upper);
    if (oneArm && choices(high.depth()) > choices(low.depth())) {
      double along =
          StrictMath.log(choices(depth) / choices(low.depth()))
              / StrictMath.log(choices(high.depth()) / choices(low.depth()));
      return 1e9 * depth / (low.iops() * StrictMath.pow(high.iops() / low.iops(), along));
    }
    double p = sharpness(upper);
    double along =
        (StrictMath.pow(depth / low.depth(), p) - 1)
            / (StrictMath.pow(high.depth() / low.depth(), p) - 1);
    double rise = StrictMath.pow(high.meanNs() / low.meanNs(), p) - 1;
    // Noise may make a deeper point the quicker, which says nothing of those beyond.
    return along > 1 && rise <= 0
        ? high.meanNs() * depth / high.depth()
        : low.meanNs() * StrictMath.pow(1 + along * rise, 1 / p);
  }

  private static double choices(double depth) {
    return Math.max(1, depth - NOT_CHOOSABLE);
  }

  /**
   * The more of a point's time is waiting, the sharper the bend. It is sharpest where a few
   * requests saturate the drive.
   */
  private double sharpness(int upper) {
    Point high = points.get(upper);
    double byWaiting = (1 + high.meanNs() / points.getFirst().meanNs()) / 2;
    boolean levelsAtOnce =
        upper == 1 && (points.size() > 2 ? points.get(2).iops() < 1.05 * high.iops() : levelled);
    double p = levelsAtOnce ? SHARPEST : Math.clamp(byWaiting, SOFTEST, SHARPEST);
    return Math.min(p, SOFTEST + (SHARPEST - SOFTEST) * StrictMath.pow(inLine(high), 2));
  }

  /**
   * Returns how much of a point's waiting even its quickest requests share. In one line that is all
   * of it, and among many dies little. It is 1 if the percentiles cannot tell.
   */
  private double inLine(Point point) {
    Point alone = points.getFirst();
    Long quickNs = point.percentilesNs().get(1.0);
    Long quickAloneNs = alone.percentilesNs().get(1.0);
    return quickNs == null || quickAloneNs == null || point.meanNs() < 2 * alone.meanNs()
        ? 1
        : Math.clamp((quickNs - quickAloneNs) / (point.meanNs() - alone.meanNs()), 0, 1);
  }
}
