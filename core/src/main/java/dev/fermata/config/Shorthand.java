package dev.fermata.config;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A number with one letter after it, as in {@code 4k} or {@code 1.5G}. The letter is a power of
 * 1024 in a size, as for fio and dd, and of 1000 in a count.
 *
 * @param letter in upper case
 */
public record Shorthand(String number, char letter) {
  public static final long SIZE_BASE = 1024;
  public static final long COUNT_BASE = 1000;

  private static final String LETTERS = "KMGTP";
  private static final Pattern FORM =
      Pattern.compile("([-+.\\d][-+.\\d_eE]{0,90})\\h*([KMGTPkmgtp])");

  /** Returns the parts of text that has this form. The number is still to be checked. */
  public static Optional<Shorthand> of(String text) {
    Matcher parts = FORM.matcher(text.strip());
    return parts.matches()
        ? Optional.of(
            new Shorthand(parts.group(1), parts.group(2).toUpperCase(Locale.ROOT).charAt(0)))
        : Optional.empty();
  }

  public long factor(long base) {
    return Math.powExact(base, LETTERS.indexOf(letter) + 1);
  }
}
