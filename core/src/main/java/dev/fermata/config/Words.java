package dev.fermata.config;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Formats numbers, sizes, times and commands for messages. */
public final class Words {
  private Words() {}

  public static String time(long ns) {
    return ns >= 60e9
        ? String.format(Locale.ROOT, "%,.1f s", ns / 1e9)
        : Quantity.DURATION.approximate(ns);
  }

  public static String seconds(double seconds) {
    return time(Math.round(seconds * 1e9));
  }

  public static String size(long bytes) {
    return Quantity.SIZE.approximate(bytes);
  }

  public static String factor(double ratio) {
    return String.format(Locale.ROOT, ratio >= 10 ? "%,.0fx" : "%.2fx", ratio);
  }

  /** Returns a progress bar, with its percentage. */
  public static String bar(int percent) {
    int filled = percent / 5;
    return "[%s%s] %d%%".formatted("#".repeat(filled), "-".repeat(20 - filled), percent);
  }

  public static String percent(double share) {
    return String.format(Locale.ROOT, share >= 0.0995 ? "%.0f%%" : "%.1f%%", 100 * share);
  }

  /** Returns an error as a share. The least is 0.1%, since none would claim too much. */
  public static String margin(double share) {
    return "±" + percent(Math.max(share, 0.001));
  }

  public static String count(long count, String one, String many) {
    return String.format(Locale.ROOT, "%,d %s", count, count == 1 ? one : many);
  }

  /** Returns a number to four digits, or in full if it is larger. */
  public static String number(double value) {
    return !Double.isFinite(value) || Math.abs(value) >= 1000
        ? String.format(Locale.ROOT, "%,.0f", value)
        : BigDecimal.valueOf(value).round(new MathContext(4)).stripTrailingZeros().toPlainString();
  }

  /** Returns arguments as text that a shell reads back as the same. */
  public static String command(List<String> arguments) {
    return arguments.stream().map(Words::quoted).collect(Collectors.joining(" "));
  }

  public static String quoted(String word) {
    return word.matches("[\\w./:,+@%=-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }
}
