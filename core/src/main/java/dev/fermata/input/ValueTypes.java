package dev.fermata.input;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The kinds of setting that carry no unit. For those that do, see {@link Quantity}. */
public final class ValueTypes {
  public static final ValueType<String> TEXT = of(text -> text, text -> text);

  public static final ValueType<Boolean> FLAG =
      of(
          text -> choice("value", List.of("true", "false")).parse(text).equals("true"),
          String::valueOf);

  /** Joins the items of a list on the command line. */
  static final String LIST_SEPARATOR = "+";

  private static final int LONGEST_NUMBER = 64;
  private static final Pattern NUMBER = Pattern.compile("-?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?");

  private ValueTypes() {}

  public static <T> ValueType<T> of(Function<String, T> parser, Function<T, String> formatter) {
    return new ValueType<>() {
      @Override
      public T parse(String text) {
        return parser.apply(text);
      }

      @Override
      public String format(T value) {
        return formatter.apply(value);
      }
    };
  }

  /** Returns the type whose values are the given names, in any letter case. */
  public static ValueType<String> choice(String what, Collection<String> names) {
    return of(
        text -> {
          return names.stream()
              .filter(text::equalsIgnoreCase)
              .findFirst()
              .orElseThrow(() -> Spelling.unknown(what, text, names));
        },
        text -> text);
  }

  /** Returns the type whose values are an enum's constants, written like {@code two-words}. */
  public static <E extends Enum<E>> ValueType<E> choice(String what, Class<E> type) {
    Function<E, String> name = value -> value.name().toLowerCase(Locale.ROOT).replace('_', '-');
    Map<String, E> byName = new LinkedHashMap<>();
    for (E value : type.getEnumConstants()) {
      byName.put(name.apply(value), value);
    }
    return of(text -> requireNonNull(byName.get(choice(what, byName.keySet()).parse(text))), name);
  }

  public static ValueType<Long> wholeNumber(long least, long most) {
    Function<String, Long> parser =
        text -> {
          try {
            return Long.parseLong(text.strip());
          } catch (NumberFormatException e) {
            throw new UserException(
                UserException.quote(text) + " is not a whole number; write one such as 4");
          }
        };
    return bounded(of(parser, String::valueOf), least, most);
  }

  public static ValueType<Double> number(double least, double most) {
    Function<String, Double> parser =
        text -> {
          if (text.length() > LONGEST_NUMBER || !NUMBER.matcher(text.strip()).matches()) {
            throw new UserException(
                UserException.quote(text) + " is not a number; write one such as 2 or 0.5");
          }
          return Double.parseDouble(text);
        };
    return bounded(
        of(parser, value -> BigDecimal.valueOf(value).stripTrailingZeros().toPlainString()),
        least,
        most);
  }

  /** Returns the type of a TOML array, which is written {@code a+b+c} on the command line. */
  public static <T> ValueType<List<T>> listOf(ValueType<T> item) {
    return new ValueType<>() {
      @Override
      public List<T> parse(String text) {
        return text.isEmpty()
            ? List.of()
            : Stream.of(text.split(Pattern.quote(LIST_SEPARATOR), -1)).map(item::parse).toList();
      }

      @Override
      public String format(List<T> values) {
        return values.stream().map(item::format).collect(Collectors.joining(LIST_SEPARATOR));
      }

      @Override
      public String toToml(List<T> values) {
        return values.stream().map(item::toToml).collect(Collectors.joining(", ", "[", "]"));
      }
    };
  }

  static <T extends Comparable<T>> ValueType<T> bounded(ValueType<T> type, T least, T most) {
    return of(
        text -> {
          T value = type.parse(text);
          if (value.compareTo(least) < 0 || value.compareTo(most) > 0) {
            throw new UserException(
                "%s is out of range; use %s to %s"
                    .formatted(UserException.quote(text), type.format(least), type.format(most)));
          }
          return value;
        },
        type::format);
  }
}
