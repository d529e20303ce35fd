package dev.fermata.device.disksim;

import dev.fermata.config.Settings;
import dev.fermata.device.hdd.Layout;

/** Gives a model's keys the values that a block has for them. The user's own settings stand. */
record Defaults(Settings settings, Block source) {
  void set(String key, Object value) {
    settings.putIfAbsent(key, value.toString(), source.origin());
  }

  /** Sets a rate's two keys for reads and writes, unless the user has set the one for both. */
  void setRates(String key, SystemReader.Route route) {
    if (!settings.has(key)) {
      setRate("read-" + key, route.readSectorNs());
      setRate("write-" + key, route.writeSectorNs());
    }
  }

  void setRate(String key, double sectorNs) {
    if (sectorNs > 0) {
      set(key, Math.round(Layout.SECTOR_BYTES * 1e9 / sectorNs) + "B/s");
    }
  }

  static String time(double ns) {
    return Math.round(ns) + "ns";
  }
}
