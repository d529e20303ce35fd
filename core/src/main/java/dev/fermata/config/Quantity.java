package dev.fermata.config;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A kind of amount that is written as a number and a unit, and held as a whole number. */
public enum Quantity implements ValueType<Long> {
  /** Held in nanoseconds. */
  DURATION("time", "5ms"),
  /** Held in bytes. */
  SIZE("size", "8GB"),
  /** Held in bytes a second. */
  BANDWIDTH("rate", "200MB/s");

  private static final Pattern FORM =
      Pattern.compile(
          "([0-9][0-9_]{0,40}\\.?[0-9]{0,40}|\\.[0-9]{1,40})([eE][-+]?[0-9]{1,2})?\\h*+(.*)");

  private static final Map<String, Long> TIME_UNITS = new LinkedHashMap<>();
  private static final Map<String, Long> SIZE_UNITS = new LinkedHashMap<>();
  private static final Map<String, Long> RATE_UNITS = new LinkedHashMap<>();

  static {
    TIME_UNITS.put("ns", 1L);
    TIME_UNITS.put("us", TimeUnit.MICROSECONDS.toNanos(1));
    TIME_UNITS.put("ms", TimeUnit.MILLISECONDS.toNanos(1));
    TIME_UNITS.put("s", TimeUnit.SECONDS.toNanos(1));
    TIME_UNITS.put("min", TimeUnit.MINUTES.toNanos(1));
    TIME_UNITS.put("h", TimeUnit.HOURS.toNanos(1));
    SIZE_UNITS.put("B", 1L);
    for (int power = 1; power <= 5; power++) {
      SIZE_UNITS.put("kMGTP".charAt(power - 1) + "B", Math.powExact(1000L, power));
      SIZE_UNITS.put("KMGTP".charAt(power - 1) + "iB", Math.powExact(1024L, power));
    }
    SIZE_UNITS.forEach((unit, bytes) -> RATE_UNITS.put(unit + "/s", bytes));
  }

  private final String noun;
  private final String example;

  Quantity(String noun, String example) {
    this.noun = noun;
    this.example = example;
  }

  private Map<String, Long> units() {
    return switch (this) {
      case DURATION -> TIME_UNITS;
      case SIZE -> SIZE_UNITS;
      case BANDWIDTH -> RATE_UNITS;
    };
  }

  @Override
  public Long parse(String text) {
    Matcher parts = FORM.matcher(text.strip());
    if (!parts.matches()) {
      throw new UserException(
          "%s is not a %s; write a number that is not negative and a unit, such as %s"
              .formatted(UserException.quote(text), noun, example));
    }
    String digits = parts.group(1) + Objects.toString(parts.group(2), "");
    BigDecimal number = new BigDecimal(digits.replace("_", ""));
    BigDecimal amount = number.multiply(BigDecimal.valueOf(unit(digits, number, parts.group(3))));
    if (amount.compareTo(BigDecimal.valueOf(Long.MAX_VALUE / 2)) > 0) {
      throw new UserException(UserException.quote(text) + " is too large a " + noun);
    }
    long rounded = amount.setScale(0, RoundingMode.HALF_UP).longValue();
    if (rounded == 0 && amount.signum() > 0) {
      throw new UserException(
          UserException.quote(text) + " is too small; the least is " + format(1L));
    }
    return rounded;
  }

  private long unit(String digits, BigDecimal number, String written) {
    Optional<Shorthand> shorthand =
        shorthandOf(digits + written).filter(parts -> parts.number().equals(digits));
    if (shorthand.isPresent()) {
      return shorthand.get().factor(Shorthand.SIZE_BASE);
    }
    String unit = written.replace('µ', 'u').replace('μ', 'u');
    boolean bits = unit.matches("[KMGTP]i?b(/s)?"); // Gb is no sloppy GB, but an eighth of it.
    for (Map.Entry<String, Long> known : units().entrySet()) {
      if (known.getKey().equalsIgnoreCase(unit) && !bits) {
        return known.getValue();
      }
    }
    if (this == SIZE && unit.matches("[KMGTP]i")) {
      // To Kubernetes Ki is 1024, and to fio it is 1000.
      throw new UserException("unknown unit '%1$s'; did you mean '%1$sB'?".formatted(unit));
    } else if (!unit.isEmpty()) {
      throw Spelling.unknown("unit", written, units().keySet());
    }
    if (number.signum() == 0 || this == SIZE) {
      return 1;
    }
    throw new UserException(
        "'%s' needs a unit, as in '%s%s'. The choices are %s"
            .formatted(
                digits,
                digits,
                example.replaceAll("\\d", ""),
                String.join(", ", units().keySet())));
  }

  /** As in fio, a rate may leave out its "/s". */
  private Optional<Shorthand> shorthandOf(String text) {
    return switch (this) {
      case DURATION -> Optional.empty();
      case SIZE -> Shorthand.of(text);
      case BANDWIDTH -> Shorthand.of(text.strip().replaceFirst("/[sS]$", ""));
    };
  }

  @Override
  public List<Note> notesOn(String text) {
    String form = this == SIZE ? "%s %ciB (%s bytes)" : "%s %ciB/s (%s bytes a second)";
    return shorthandOf(text).stream()
        .map(parts -> form.formatted(parts.number(), parts.letter(), Note.grouped(parse(text))))
        .map(meaning -> Note.reading(text, meaning))
        .toList();
  }

  /** Returns the shortest exact spelling. */
  @Override
  public String format(Long amount) {
    String best = "";
    for (Map.Entry<String, Long> unit : units().entrySet()) {
      BigDecimal number =
          BigDecimal.valueOf(amount)
              .divide(BigDecimal.valueOf(unit.getValue()), MathContext.DECIMAL128)
              .stripTrailingZeros();
      if (best.isEmpty() || (amount >= unit.getValue() && number.scale() <= 6)) {
        String text = number.toPlainString() + unit.getKey();
        best = best.isEmpty() || text.length() <= best.length() ? text : best;
      }
    }
    return best;
  }

  /** Returns an amount to three digits, for people: {@code 4.71 ms} or {@code 8.19 MB}. */
  public String approximate(long amount) {
    String name = "";
    double factor = 1;
    for (Map.Entry<String, Long> unit : units().entrySet()) {
      boolean everyday = !unit.getKey().contains("i") && !unit.getKey().equals("h");
      if (name.isEmpty() || (everyday && amount >= unit.getValue())) {
        name = unit.getKey();
        factor = (double) unit.getValue();
      }
    }
    double number = amount / factor;
    int decimals = factor == 1 || number >= 100 ? 0 : number >= 10 ? 1 : 2;
    return String.format(Locale.ROOT, "%." + decimals + "f %s", number, name);
  }

  /** Returns this kind of amount, limited to a range such as {@code "1ns"} to {@code "1h"}. */
  public ValueType<Long> between(String least, String most) {
    return ValueTypes.bounded(this, parse(least), parse(most));
  }
}
