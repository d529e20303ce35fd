package dev.fermata.device.hdd;

import dev.fermata.config.Key;
import dev.fermata.config.Settings;
import dev.fermata.config.ValueTypes;
import java.util.Optional;

/** When a drive lets go of the bus, and when it asks for it again. Each key's text says more. */
record BusRules(
    Disconnect disconnect,
    boolean sendsPartialHits,
    double readWatermark,
    double writeWatermark,
    Optional<Double> refillWatermark,
    boolean watermarksOfSegment) {

  enum Disconnect {
    NEVER,
    /** While the arm finds a read's first sector, and while a write goes to the platter. */
    FOR_ACCESS,
    /** Also whenever a read has sent all that is in the buffer. */
    WHEN_EMPTY
  }

  static BusRules read(Settings settings) {
    return new BusRules(
        settings.get(
            new Key<>(
                "disconnect",
                ValueTypes.choice("rule", Disconnect.class),
                "when the bus is let go: never, for-access or when-empty"),
            Disconnect.FOR_ACCESS),
        Firmware.flag(
            settings,
            "send-partial-hits",
            "whether a read's cached start is sent even below the watermark",
            true),
        settings.get(
            share("read-watermark", "the share of a read that is buffered before it is sent"), 0.0),
        settings.get(
            share("write-watermark", "the share of a write that is buffered before it is written"),
            0.0),
        settings.find(
            share(
                "refill-watermark",
                "a write that fills its segment leaves the bus until this share is left")),
        Firmware.flag(
            settings,
            "watermarks-of-segment",
            "whether those are shares of a segment, and not of the request",
            false));
  }

  private static Key<Double> share(String name, String meaning) {
    return new Key<>(name, ValueTypes.number(0, 1), meaning);
  }
}
