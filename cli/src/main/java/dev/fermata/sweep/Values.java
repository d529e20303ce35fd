package dev.fermata.sweep;

import dev.fermata.input.Quantity;
import dev.fermata.input.UserException;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The values of a varied key: lists, and ranges such as {@code 10ms..1s..10ms}. */
public final class Values {
  private static final Pattern END =
      Pattern.compile("(write:|)(\\d{1,18}(?:\\.\\d{1,18})?)([A-Za-zµ]*)");

  private Values() {}

  /** Splits at commas. A backslash keeps one, and so does a device's {@code ,key=value}. */
  public static List<String> split(String key, String text) {
    boolean hasKeys = key.equals("disk") || key.equals("load");
    return Stream.of(text.split(hasKeys ? "(?<!\\\\),(?![^,]*=)" : "(?<!\\\\),", -1))
        .flatMap(value -> expand(hasKeys ? value : value.replace("\\,", ",")).stream())
        .toList();
  }

  /** Returns the values of {@code FROM..TO} or {@code FROM..TO..STEP}; any other text is itself. */
  static List<String> expand(String text) {
    List<Matcher> parts = Stream.of(text.split("\\.\\.", -1)).map(END::matcher).toList();
    if (parts.size() < 2 || parts.size() > 3 || !parts.stream().allMatch(Matcher::matches)) {
      return List.of(text);
    }
    boolean oneUnit = parts.stream().map(part -> part.group(3)).distinct().count() == 1;
    Quantity kind =
        parts.stream().anyMatch(part -> part.group(3).endsWith("B"))
            ? Quantity.SIZE
            : Quantity.DURATION;
    List<BigDecimal> numbers =
        parts.stream()
            .map(part ->
                oneUnit
                    ? new BigDecimal(part.group(2))
                    : BigDecimal.valueOf(kind.parse(part.group())))
            .toList();
    BigDecimal step =
        numbers.size() == 3 ? numbers.getLast() : oneUnit ? BigDecimal.ONE : BigDecimal.ZERO;
    BigDecimal span = numbers.get(1).subtract(numbers.getFirst());
    if (step.signum() == 0
        || span.signum() < 0
        || span.compareTo(step.multiply(BigDecimal.valueOf(Plan.MAX_CONFIGURATIONS))) >= 0) {
      throw new UserException(
          "the range "
              + UserException.quote(text)
              + " must rise in up to 100,000 steps; write FROM..TO..STEP, as in 10ms..1s..10ms");
    }
    Matcher first = parts.getFirst();
    return Stream.iterate(
            numbers.getFirst(), number -> number.compareTo(numbers.get(1)) <= 0, step::add)
        .map(number ->
            oneUnit
                ? first.group(1) + number.stripTrailingZeros().toPlainString() + first.group(3)
                : kind.format(number.longValue()))
        .toList();
  }

  /** A value's place on an axis, in that axis's unit. */
  record Position(double number, String unit) {}

  static Optional<Position> positionOf(String value) {
    Matcher parts = END.matcher(value);
    if (parts.matches() && parts.group(3).isEmpty()) {
      return Optional.of(new Position(Double.parseDouble(parts.group(2)), ""));
    }
    try {
      return Optional.of(
          value.endsWith("B/s")
              ? new Position((double) Quantity.BANDWIDTH.parse(value), "B/s")
              : value.endsWith("B")
                  ? new Position((double) Quantity.SIZE.parse(value), "B")
                  : new Position(Quantity.DURATION.parse(value) / 1e9, "s"));
    } catch (UserException e) {
      return Optional.empty();
    }
  }
}
