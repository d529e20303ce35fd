package dev.fermata.config;

import java.math.BigDecimal;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/** Reads numbers that have no unit: plain, or as people shorten them, such as 10k and 1e6. */
final class Numbers {
  private static final int LONGEST = 64;
  private static final Pattern PLAIN = Pattern.compile("-?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?");
  private static final Pattern SCALED =
      Pattern.compile("-?(\\d[\\d_]*\\.?\\d*|\\.\\d+)([eE][-+]?\\d{1,2})?");

  private Numbers() {}

  static double plain(String text) {
    if (text.length() > LONGEST || !PLAIN.matcher(text.strip()).matches()) {
      throw new UserException(
          UserException.quote(text) + " is not a number; write one such as 2 or 0.5");
    }
    return Double.parseDouble(text.strip());
  }

  static double real(String text) {
    // A learned table has thousands of plain ones.
    return text.isEmpty() || (isDigit(text.charAt(text.length() - 1)) && !text.contains("_"))
        ? plain(text)
        : scaled(text).map(BigDecimal::doubleValue).orElseGet(() -> plain(text));
  }

  static long whole(String text) {
    try {
      return Long.parseLong(text.strip());
    } catch (NumberFormatException e) {
      // In much of the world 10.000 is ten thousand, so a point needs a letter or an exponent.
      BigDecimal number =
          scaled(text)
              .filter(value -> value.stripTrailingZeros().scale() <= 0)
              .filter(_ -> !text.strip().matches("[^a-zA-Z]*\\.\\d*"))
              .orElseThrow(() ->
                  new UserException(
                      UserException.quote(text)
                          + " is not a whole number; write one such as 4 or 10k"));
      if (number.toBigInteger().bitLength() >= Long.SIZE) {
        throw new UserException(
            UserException.quote(text) + " is too large; use a number of up to 18 digits");
      }
      return number.longValue();
    }
  }

  static List<Note> notesOn(String text) {
    if (isDigit(text.charAt(text.length() - 1)) || Shorthand.of(text).isEmpty()) {
      return List.of();
    }
    DecimalFormat grouped =
        new DecimalFormat("#,##0.#########", DecimalFormatSymbols.getInstance(Locale.ROOT));
    return List.of(Note.reading(text, grouped.format(scaled(text).orElseThrow())));
  }

  private static Optional<BigDecimal> scaled(String text) {
    Optional<Shorthand> shorthand = Shorthand.of(text);
    String digits = shorthand.map(Shorthand::number).orElse(text.strip());
    long factor = shorthand.map(parts -> parts.factor(Shorthand.COUNT_BASE)).orElse(1L);
    return digits.length() <= LONGEST && SCALED.matcher(digits).matches()
        ? Optional.of(new BigDecimal(digits.replace("_", "")).multiply(BigDecimal.valueOf(factor)))
        : Optional.empty();
  }

  private static boolean isDigit(char c) {
    return c >= '0' && c <= '9';
  }
}
