package dev.fermata.device.flash;

import dev.fermata.config.Key;
import dev.fermata.config.Quantity;
import dev.fermata.config.Rates;
import dev.fermata.config.Settings;
import dev.fermata.config.ValueType;
import java.util.List;

/**
 * The size and timing of an SLC cache. The defaults are chosen, in proportion to the drive's own
 * timing; none is from a measurement.
 *
 * @param units its size in mapping units, a whole number of stripes; 0 if there is no cache
 */
record SlcSettings(int units, long readNs, long programNs, long foldRate) {
  /** The drive's figures that the defaults follow. */
  record Drive(long fastestReadNs, long programNs, long channelRate, long linkRate) {}

  /** With those of the largest dense flash, the places still fit in an int. */
  private static final int MOST_UNITS = 1 << 27;

  /**
   * The dies of a SATA drive could fold faster than its link fills the cache. This share gives
   * every drive a cliff, and is about what the dies of an NVMe drive manage anyway.
   */
  private static final double FOLD_SHARE = 0.4;

  private static final ValueType<Long> TIME = Quantity.DURATION.between("0s", "10s");
  private static final Key<Long> SIZE =
      new Key<>(
          "slc-cache",
          Quantity.SIZE.between("0B", "1PiB"),
          "fast flash that takes writes first; its cliff is not checked against a measurement");
  private static final Key<Long> READ = new Key<>("slc-read", TIME, "time to sense a page of it");
  private static final Key<Long> PROGRAM =
      new Key<>("slc-program", TIME, "time to write a page of it on each plane");
  private static final Key<Long> FOLD_RATE =
      new Key<>(
          "slc-fold-rate",
          Rates.OR_UNLIMITED,
          "the most at which it is emptied, and so written once it is full");

  boolean exists() {
    return units > 0;
  }

  static SlcSettings read(Settings keys, Geometry geometry, Drive drive, List<String> warnings) {
    long sizeBytes = keys.find(SIZE).orElse(0L);
    if (sizeBytes == 0) {
      SsdSettings.warnIfSet(keys, List.of(READ, PROGRAM, FOLD_RATE), "slc-cache=SIZE", warnings);
      return new SlcSettings(0, 0, 0, Rates.UNLIMITED);
    }
    long stripeBytes = (long) geometry.stripeUnits() * geometry.unitBytes();
    long mostBytes =
        Math.min(
            (long) geometry.logicalUnits() * geometry.unitBytes(),
            MOST_UNITS / geometry.stripeUnits() * stripeBytes);
    if (sizeBytes > mostBytes) {
      throw keys.invalid(
          SIZE,
          "may be neither larger than the drive nor than 134 million mapping units; use %s or less"
              .formatted(Quantity.SIZE.format(mostBytes)));
    }
    long stripes = Math.ceilDiv(sizeBytes, stripeBytes);
    if (stripes * stripeBytes > 1.1 * sizeBytes) {
      warnings.add(
          "slc-cache is rounded up to %s, since it has the same number of pages on every plane"
              .formatted(Quantity.SIZE.format(stripes * stripeBytes)));
    }
    long readNs = keys.get(READ, drive.fastestReadNs() / 2);
    long programNs = keys.get(PROGRAM, drive.programNs() / 4);
    double fillRate =
        Math.min(
            stripeBytes * 1e9 / programNs,
            Math.min(
                (double) drive.channelRate() * geometry.channels(), (double) drive.linkRate()));
    return new SlcSettings(
        (int) (stripes * geometry.stripeUnits()),
        readNs,
        programNs,
        keys.get(FOLD_RATE, Math.clamp(Math.round(FOLD_SHARE * fillRate), 1000, (long) 1e15)));
  }
}
