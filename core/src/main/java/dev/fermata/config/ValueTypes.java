package dev.fermata.config;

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

  private ValueTypes() {}

  public static <T> ValueType<T> of(Function<String, T> parser, Function<T, String> formatter) {
    return of(parser, formatter, _ -> List.of());
  }

  public static <T> ValueType<T> of(
      Function<String, T> parser,
      Function<T, String> formatter,
      Function<String, List<Note>> notes) {
    return new ValueType<>() {
      @Override
      public List<Note> notesOn(String text) {
        return notes.apply(text);
      }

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

  /** Returns the type of a count, which may be shortened, as in {@code 10k}. */
  public static ValueType<Long> wholeNumber(long least, long most) {
    return bounded(of(Numbers::whole, String::valueOf, Numbers::notesOn), least, most);
  }

  /** The same, for a number that need not be whole. */
  public static ValueType<Double> number(double least, double most) {
    return bounded(of(Numbers::real, ValueTypes::digits, Numbers::notesOn), least, most);
  }

  /** Returns the type of a number in another program's output, where a letter may mean anything. */
  public static ValueType<Double> plainNumber(double least, double most) {
    return bounded(of(Numbers::plain, ValueTypes::digits), least, most);
  }

  private static String digits(double value) {
    return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
  }

  /** Returns the type of a TOML array, which is written {@code a+b+c} on the command line. */
  public static <T> ValueType<List<T>> listOf(ValueType<T> item) {
    return new ValueType<>() {
      @Override
      public List<T> parse(String text) {
        return items(text).map(item::parse).toList();
      }

      @Override
      public List<Note> notesOn(String text) {
        return items(text).flatMap(one -> item.notesOn(one).stream()).toList();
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

  private static Stream<String> items(String list) {
    return list.isEmpty() ? Stream.of() : Stream.of(list.split(Pattern.quote(LIST_SEPARATOR), -1));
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
        type::format,
        type::notesOn);
  }
}
