package dev.fermata.device.flash;

import dev.fermata.config.Key;
import dev.fermata.config.Quantity;
import dev.fermata.config.Settings;
import dev.fermata.config.ValueTypes;
import java.util.List;

/**
 * What a drive does while it has no requests.
 *
 * @param freeSuperblocks how many to collect ahead of need; 0 for none
 */
record IdleSettings(long delayNs, int freeSuperblocks) {
  private static final Key<Boolean> COLLECTS =
      new Key<>("idle-gc", ValueTypes.FLAG, "whether it collects while it is idle");

  /** The last of the spare space would cost a rewrite of the whole drive. */
  private static final Key<Double> SHARE =
      new Key<>(
          "idle-gc-share",
          ValueTypes.number(0.001, 0.9),
          "the share of the spare flash that this frees");

  private static final Key<Long> DELAY =
      new Key<>(
          "idle-delay",
          Quantity.DURATION.between("0s", "10min"),
          "time without a request before it collects or empties the SLC cache");
  private static final long USUAL_DELAY_NS = 50_000_000;

  boolean collects() {
    return freeSuperblocks > 0;
  }

  static IdleSettings read(
      Settings keys, Geometry geometry, boolean hasCache, List<String> warnings) {
    int freeSuperblocks = 0;
    if (keys.get(COLLECTS, false)) {
      freeSuperblocks = (int) Math.ceil(keys.get(SHARE, 0.25) * geometry.spareSuperblocks());
    } else {
      SsdSettings.warnIfSet(keys, List.of(SHARE), "idle-gc=true", warnings);
    }
    if (freeSuperblocks == 0 && !hasCache) {
      SsdSettings.warnIfSet(keys, List.of(DELAY), "idle-gc=true or slc-cache=SIZE", warnings);
      return new IdleSettings(0, 0);
    }
    return new IdleSettings(keys.get(DELAY, USUAL_DELAY_NS), freeSuperblocks);
  }
}
