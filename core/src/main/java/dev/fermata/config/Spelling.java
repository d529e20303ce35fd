package dev.fermata.config;

import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Locale;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Suggests what a misspelt name was meant to be. */
public final class Spelling {
  private static final int LONGEST_COMPARED = 64;

  private Spelling() {}

  /**
   * Returns the valid name that is closest to the given one, ignoring case. A tie goes to the same
   * first letter.
   */
  public static String nearest(String given, Collection<String> valid) {
    return Collections.min(
        valid,
        Comparator.<String>comparingInt(name -> distance(given, name))
            .thenComparing(name -> !name.regionMatches(true, 0, given, 0, 1)));
  }

  /** Returns the error for a name that is not one of the valid ones. */
  public static UserException unknown(String what, String given, Collection<String> valid) {
    return new UserException(
        "unknown %s %s; did you mean '%s'? The choices are %s"
            .formatted(
                what, UserException.quote(given), nearest(given, valid), String.join(", ", valid)));
  }

  static int distance(String given, String name) {
    String start = given.substring(0, Math.min(given.length(), LONGEST_COMPARED));
    return LevenshteinDistance.getDefaultInstance()
        .apply(start.toLowerCase(Locale.ROOT), name.toLowerCase(Locale.ROOT));
  }
}
