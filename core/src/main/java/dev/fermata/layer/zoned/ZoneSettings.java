package dev.fermata.layer.zoned;

import dev.fermata.config.Key;
import dev.fermata.config.Quantity;
import dev.fermata.config.Settings;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;
import dev.fermata.layer.Layer;
import dev.fermata.layer.SpeedLayer;
import dev.fermata.model.DeviceModel;
import dev.fermata.model.blueprint.Traits;
import dev.fermata.model.zone.ZoneLayout;
import java.util.Optional;

/** The keys of the {@code zoned} layer. The defaults are those of a usual shingled disk. */
public final class ZoneSettings implements Layer.Maker {
  private static final ValueType<Long> COUNT = ValueTypes.wholeNumber(0, ZoneLayout.MAX_ZONES);
  private static final Key<Long> SIZE =
      new Key<>("zoned-size", Quantity.SIZE.between("1MiB", "512GiB"), "of a zone: a power of two");
  private static final Key<Long> CAPACITY =
      new Key<>(
          "zoned-capacity",
          Quantity.SIZE.between("4KiB", "512GiB"),
          "how much of a zone can be written");
  private static final Key<Long> CONVENTIONAL =
      new Key<>("zoned-conventional", COUNT, "the first zones, which take any write; unset, 1%");
  private static final Key<Long> MAX_OPEN =
      new Key<>("zoned-max-open", COUNT, "zones that may be open at once; 0 for any number");
  private static final Key<Long> MAX_ACTIVE =
      new Key<>("zoned-max-active", COUNT, "the same for open and closed ones together");

  private static final long USUAL_ZONE_BYTES = 256 << 20;
  private static final long USUAL_MAX_OPEN = 128;
  private static final long USUAL_COMMAND_NS = 100_000;
  private static final FillTimes USUAL_TIMES = FillTimes.always(1_000_000);

  /**
   * How long the zone commands take, before the device's speed divides that.
   *
   * @param fullReset for a zone that was finished
   * @param appendSpacingNs the least time from one append to the next
   */
  record Times(
      FillTimes reset,
      FillTimes fullReset,
      FillTimes finish,
      long commandNs,
      long appendNs,
      long appendSpacingNs,
      double speed) {}

  private final Settings keys;
  private final long zoneBytes;
  private final long capacityBytes;
  private final Optional<Long> conventional;
  private final int maxActive;
  private final int maxOpen;
  private final Times times;

  public ZoneSettings(Settings keys) {
    this.keys = keys;
    zoneBytes = keys.get(SIZE, USUAL_ZONE_BYTES);
    capacityBytes = keys.get(CAPACITY, zoneBytes);
    conventional = keys.find(CONVENTIONAL);
    maxActive = keys.get(MAX_ACTIVE, 0L).intValue();
    maxOpen = keys.get(MAX_OPEN, maxActive > 0 ? maxActive : USUAL_MAX_OPEN).intValue();
    times = readTimes(keys);
    if (Long.bitCount(zoneBytes) != 1) {
      throw keys.invalid(SIZE, "Linux needs a power of two; give the rest as zoned-capacity");
    } else if (capacityBytes > zoneBytes || capacityBytes % 4096 != 0) {
      throw keys.invalid(
          CAPACITY, "give a multiple of 4KiB, up to the zone's " + Quantity.SIZE.format(zoneBytes));
    } else if (maxActive > 0 && (maxOpen == 0 || maxOpen > maxActive)) {
      throw keys.invalid(
          MAX_OPEN,
          "an open zone is active too, so give 1 to " + maxActive + ", or raise zoned-max-active");
    }
  }

  private static Times readTimes(Settings keys) {
    FillTimes reset =
        keys.get(
            new Key<>(
                "zoned-reset-times", FillTimes.TYPE, "by the share of the zone that is written"),
            USUAL_TIMES);
    return new Times(
        reset,
        keys.get(
            new Key<>("zoned-finished-reset-times", FillTimes.TYPE, "the same after a finish"),
            reset),
        keys.get(new Key<>("zoned-finish-times", FillTimes.TYPE, "likewise"), USUAL_TIMES),
        keys.time("zoned-command-time", "to open or close a zone, or to refuse", USUAL_COMMAND_NS),
        keys.time("zoned-append-time", "what an append takes more than a write", 0),
        keys.time("zoned-append-spacing", "the least time from one append to the next", 0),
        keys.peek(SpeedLayer.SPEED).orElse(1.0));
  }

  /** What is left over after the last whole zone is not used. */
  @Override
  public Traits shows(Traits inner) {
    long count = inner.sizeBytes() / zoneBytes;
    if (count < 1 || count > ZoneLayout.MAX_ZONES) {
      throw keys.invalid(
          SIZE,
          "a disk has 1 to 130,000 zones, and %s makes %d of %s; change size or zoned-size"
              .formatted(
                  Quantity.SIZE.format(inner.sizeBytes()), count, Quantity.SIZE.format(zoneBytes)));
    }
    long first = conventional.orElse(count == 1 ? 0 : Math.ceilDiv(count, 100));
    if (first >= count) {
      throw keys.invalid(CONVENTIONAL, "the disk has only " + count + " zones; give fewer");
    }
    // Linux takes a limit that cannot be reached for none, and Btrfs then sets itself a far lower
    // one.
    long reachable = keys.peek(MAX_OPEN).isEmpty() && maxActive == 0 ? count - first - 1 : maxOpen;
    return inner.inZones(
        new ZoneLayout(
            (int) count,
            zoneBytes,
            capacityBytes,
            (int) first,
            (int) Math.min(maxOpen, reachable),
            maxActive,
            inner.sizeBytes()));
  }

  @Override
  public Layer inFrontOf(DeviceModel inner, Layer.Context context) {
    return new Zoned(inner, context.traits(), times);
  }
}
