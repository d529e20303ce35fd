package dev.fermata.lab.sweep;

import dev.fermata.config.UserException;
import dev.fermata.lab.summary.Measures;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A need that a configuration should meet, such as {@code sync_p99_us<5ms}.
 *
 * @param figure {@code seconds}, a metric or a column of results.csv
 */
record Requirement(
    String text, String figure, boolean isCeiling, boolean allowsEqual, double limit) {
  private static final Pattern FORM =
      Pattern.compile("\\s*([\\w.-]+)\\s*([<>])(=?)\\s*(\\S.*?)\\s*");

  /** Takes the names of the sweep's metrics, which have no unit. */
  static Requirement parse(String text, Set<String> metrics) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches()) {
      throw new UserException(
          "--require %s is not FIGURE<VALUE or FIGURE>VALUE; write for example 'sync_p99_us<5ms', in quotes, since the shell takes < and > for itself"
              .formatted(UserException.quote(text)));
    }
    String name = parts.group(1);
    String bare = name.replaceFirst("^mean_", "");
    String figure = bare.equals(Measures.SECONDS) || metrics.contains(bare) ? bare : name;
    try {
      return new Requirement(
          text.strip(),
          figure,
          parts.group(2).equals("<"),
          !parts.group(3).isEmpty(),
          Measures.parse(metrics.contains(figure) ? "" : figure, parts.group(4)));
    } catch (UserException e) {
      throw e.at("--require " + UserException.quote(text));
    }
  }

  boolean holdsFor(double value) {
    return value == limit ? allowsEqual : isCeiling ? value < limit : value > limit;
  }

  /** Returns what a value has to spare, as a share of the limit. It is negative for a miss. */
  double spare(double value) {
    return (isCeiling ? limit - value : value - limit) / Math.abs(limit);
  }

  /** Returns whether the limit lies within so much of a value. */
  boolean isWithin(double error, double value) {
    return Math.abs(value - limit) < error;
  }
}
