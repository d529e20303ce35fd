package dev.fermata.cli;

import dev.fermata.input.Quantity;
import java.util.Locale;

/** Numbers as people read them. */
final class Words {
  private Words() {}

  static String time(long ns) {
    return ns >= 60e9
        ? String.format(Locale.ROOT, "%,.1f s", ns / 1e9)
        : Quantity.DURATION.approximate(ns);
  }

  static String size(long bytes) {
    return Quantity.SIZE.approximate(bytes);
  }

  static String factor(double ratio) {
    return String.format(Locale.ROOT, ratio >= 10 ? "%,.0fx" : "%.2fx", ratio);
  }

  static String percent(double share) {
    return String.format(Locale.ROOT, share >= 0.1 ? "%.0f%%" : "%.1f%%", 100 * share);
  }

  static String count(long count, String one, String many) {
    return String.format(Locale.ROOT, "%,d %s", count, count == 1 ? one : many);
  }
}
