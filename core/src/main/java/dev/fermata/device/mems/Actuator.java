package dev.fermata.device.mems;

/**
 * One axis of the sled. The actuator pushes with a constant force either way, and a spring pulls
 * towards the centre. Under each push the motion is harmonic: a circle, in position against
 * velocity over frequency. The quickest move follows one circle and then the other, so its time is
 * exact where Griffin and others (2000) step through it piecewise.
 *
 * @param centre how far from the middle the spring would balance the actuator, in metres
 */
record Actuator(double centre, double radiansPerSecond) {
  private static final double SAME_ANGLE = 1e-7;

  /** Takes the share of the actuator's force that the spring has at the end of travel. */
  static Actuator of(double acceleration, double travelMetres, double springFactor) {
    double centre = travelMetres / 2 / springFactor;
    return new Actuator(centre, Math.sqrt(acceleration / centre));
  }

  /** Returns the least time from one position and velocity to another, in metres and seconds. */
  double seconds(double from, double fromVelocity, double to, double toVelocity) {
    double start = fromVelocity / radiansPerSecond;
    double end = toVelocity / radiansPerSecond;
    return Math.min(angle(from, start, to, end, 1), angle(from, start, to, end, -1))
        / radiansPerSecond;
  }

  private double angle(double x0, double w0, double x1, double w1, int push) {
    double c = push * centre;
    double firstRadius2 = (x0 - c) * (x0 - c) + w0 * w0;
    double secondRadius2 = (x1 + c) * (x1 + c) + w1 * w1;
    double x = (secondRadius2 - firstRadius2) / (4 * c);
    double w2 = firstRadius2 - (x - c) * (x - c);
    if (w2 < -1e-12 * firstRadius2) {
      return Double.MAX_VALUE;
    }
    double w = push * Math.sqrt(Math.max(0, w2));
    return clockwise(x0 - c, w0, x - c, w) + clockwise(x + c, w, x1 + c, w1);
  }

  private static double clockwise(double x0, double w0, double x1, double w1) {
    double angle = Math.atan2(w0 * x1 - x0 * w1, x0 * x1 + w0 * w1);
    return angle < -SAME_ANGLE ? angle + 2 * Math.PI : Math.max(0, angle);
  }
}
