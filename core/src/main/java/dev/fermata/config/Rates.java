package dev.fermata.config;

/** Transfer rates that may have no limit. */
public final class Rates {
  public static final long UNLIMITED = Long.MAX_VALUE;

  public static final ValueType<Long> LIMITED = Quantity.BANDWIDTH.between("1kB/s", "1PB/s");

  public static final ValueType<Long> OR_UNLIMITED =
      ValueTypes.of(
          text -> text.equals("unlimited") ? UNLIMITED : LIMITED.parse(text),
          rate -> rate == UNLIMITED ? "unlimited" : LIMITED.format(rate),
          LIMITED::notesOn);

  private Rates() {}

  public static double transferNs(long lengthBytes, long bytesPerSecond) {
    return bytesPerSecond == UNLIMITED ? 0 : lengthBytes * 1e9 / bytesPerSecond;
  }
}
