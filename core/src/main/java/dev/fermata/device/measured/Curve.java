package dev.fermata.device.measured;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;

/** The times of requests of one pattern and size, at any depth, in a form that is quick to use. */
final class Curve {
  /** The table has eight depths to each doubling, found from a float's leading bits. */
  private static final int STEP_SHIFT = 20;

  private static final int FIRST_STEP = Float.floatToRawIntBits(1f) >> STEP_SHIFT;
  private static final int STEPS = 8 * 17;

  /** A depth that is worked out from loads may fall just short of a whole one. */
  private static final double ROUNDING = 0.001;

  final long sizeBytes;

  /** How many the drive works on at once. */
  final int slots;

  /** What one more adds to the time of all, once the drive is saturated. */
  final double demandNs;

  /** The points that it rests on, in order of depth. They may be of another size. */
  final List<Point> points;

  private final double[] meanNs = new double[STEPS + 1];

  /** The curve of the points' own size. */
  private final Curve source;

  /** Each is worked out when it is first needed. Models on other threads may do that twice. */
  private final @Nullable Spread[] spreads = new Spread[STEPS];

  Curve(long sizeBytes, DoubleUnaryOperator meanNsAt, double saturatingDepth, List<Point> points) {
    this(sizeBytes, meanNsAt, saturatingDepth, points, null);
  }

  private Curve(
      long sizeBytes,
      DoubleUnaryOperator meanNsAt,
      double saturatingDepth,
      List<Point> points,
      @Nullable Curve source) {
    this.sizeBytes = sizeBytes;
    this.points = points;
    this.source = source == null ? this : source;
    slots = (int) Math.clamp(Math.ceil(saturatingDepth), 2, Point.MAX_DEPTH);
    demandNs = Math.max(meanNsAt.applyAsDouble(slots) / slots, 0.001);
    Arrays.setAll(
        meanNs,
        step ->
            depthOf(step) > slots
                ? demandNs * depthOf(step)
                : Math.max(1, meanNsAt.applyAsDouble(depthOf(step))));
  }

  /** Returns one for another size, whose times are spread like these. */
  Curve resized(long bytes, DoubleUnaryOperator meanNsAt, double saturatingDepth) {
    return new Curve(bytes, meanNsAt, saturatingDepth, points, source);
  }

  private static double depthOf(int step) {
    return Float.intBitsToFloat((step + FIRST_STEP) << STEP_SHIFT);
  }

  private static int stepOf(double depth) {
    return Math.clamp(
        (Float.floatToRawIntBits((float) depth) >> STEP_SHIFT) - FIRST_STEP, 0, STEPS - 1);
  }

  double meanNs(double depth) {
    if (depth >= slots) {
      return demandNs * depth;
    }
    int step = stepOf(depth);
    double along = Math.max(0, depth - depthOf(step)) / (depthOf(step + 1) - depthOf(step));
    return meanNs[step] + along * (meanNs[step + 1] - meanNs[step]);
  }

  /** Returns the time at a percentile, as a multiple of the mean. */
  double multiple(double depth, double percent) {
    int step = stepOf(Math.min(depth + ROUNDING, Math.min(slots, source.slots)));
    Spread spread = source.spreads[step];
    if (spread == null) {
      spread = source.spreadAt(depthOf(step));
      source.spreads[step] = spread;
    }
    return spread.at(percent);
  }

  private Spread spreadAt(double depth) {
    int below = 0;
    while (below + 1 < points.size() && points.get(below + 1).depth() <= depth) {
      below++;
    }
    Point low = points.get(below);
    return below + 1 == points.size() || depth <= low.depth()
        ? Spread.of(low)
        : Spread.between(low, points.get(below + 1), depth, meanNs(depth));
  }
}
