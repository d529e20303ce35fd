package dev.fermata.lab.compare;

import dev.fermata.config.Words;
import dev.fermata.lab.summary.Measures;
import dev.fermata.lab.summary.Measures.Better;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.OptionalDouble;

/**
 * One figure in two results.
 *
 * @param configuration empty unless they are sweeps
 * @param noise by how much the two could differ with no cause, in the figure's unit
 * @param limit the share by which it may get worse
 */
public record Change(
    String configuration,
    String figure,
    boolean isMetric,
    Better better,
    double before,
    double after,
    double noise,
    OptionalDouble limit) {

  /** Doubles cannot hold a limit such as 10% exactly. */
  private static final double ROUNDING = 1e-12;

  /** Returns the share by which it has grown. From 0, any growth is infinite. */
  public double growth() {
    return after == before ? 0 : (after - before) / Math.abs(before);
  }

  private double worsening() {
    return better == Better.MORE ? -growth() : growth();
  }

  public boolean isPastLimit() {
    return limit.isPresent() && worsening() > limit.getAsDouble() + ROUNDING;
  }

  /** Returns whether noise could put it on the other side of its limit. */
  boolean isCloseToLimit() {
    return limit.isPresent()
        && Math.abs(worsening() - limit.getAsDouble()) * Math.abs(before) < noise;
  }

  String inWords(double value) {
    return Measures.inWords(isMetric ? "" : figure, value);
  }

  static String growthInWords(double growth) {
    if (Double.isInfinite(growth)) {
      return "new";
    }
    String size =
        Math.abs(growth) < 0.001
            ? BigDecimal.valueOf(100 * Math.abs(growth)).round(new MathContext(1)).toPlainString()
                + "%"
            : Words.percent(Math.abs(growth));
    return growth == 0 ? "0%" : (growth > 0 ? "+" : "-") + size;
  }

  String verdict() {
    if (limit.isEmpty()) {
      return before != after && Math.abs(after - before) < noise ? "within the noise" : "";
    }
    return "%s %s%%%s"
        .formatted(
            isPastLimit() ? "PAST the limit of" : "within",
            Words.number(100 * limit.getAsDouble()),
            isCloseToLimit() ? ", but too close to tell" : "");
  }

  /** Returns such as {@code flushes grew by 100%, from 5 to 10, and the limit is 0%}. */
  public String describe() {
    return "%s%s %s%s, from %s to %s%s"
        .formatted(
            configuration.isEmpty() ? "" : "with " + configuration + ", ",
            figure,
            after > before ? "grew" : after < before ? "fell" : "changed",
            Double.isInfinite(growth())
                ? ""
                : " by " + growthInWords(growth()).replaceFirst("[+-]", ""),
            inWords(before),
            inWords(after),
            limit.isPresent()
                ? ", and the limit is " + Words.number(100 * limit.getAsDouble()) + "%"
                : "");
  }
}
