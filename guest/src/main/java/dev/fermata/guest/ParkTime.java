package dev.fermata.guest;

import dev.fermata.config.Quantity;
import dev.fermata.config.UserException;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;

/** When a guest is parked, counted from the command's start. */
public record ParkTime(long afterNs) {
  /** At no time, and not at the command's end either. */
  public static final ParkTime SIGNAL = new ParkTime(Long.MAX_VALUE);

  public static final ValueType<ParkTime> TYPE = ValueTypes.of(ParkTime::parse, ParkTime::format);

  private static ParkTime parse(String text) {
    try {
      return text.equalsIgnoreCase("signal")
          ? SIGNAL
          : new ParkTime(Quantity.DURATION.between("0s", "100000h").parse(text));
    } catch (UserException e) {
      throw new UserException(e.getMessage() + "; or write signal");
    }
  }

  private String format() {
    return equals(SIGNAL) ? "signal" : Quantity.DURATION.format(afterNs);
  }
}
