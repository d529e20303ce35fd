package dev.fermata.device.hdd;

import dev.fermata.config.Key;
import dev.fermata.config.Quantity;
import dev.fermata.config.Rates;
import dev.fermata.config.Settings;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;
import java.util.List;

/** The time that a drive's controller and bus take. */
record Overheads(
    ByPrevious readHit,
    ByPrevious readMiss,
    ByPrevious writeHit,
    ByPrevious writeMiss,
    long readCompletionNs,
    long writeCompletionNs,
    long transferSetupNs,
    long reconnectNs,
    long writeDataDelayNs,
    long writeSeekDelayNs,
    double readSectorNs,
    double writeSectorNs) {

  static final ValueType<Long> TIME = Quantity.DURATION.between("0s", "10s");

  static final Key<Long> COMMAND =
      new Key<>("command-overhead", TIME, "controller time before each command");

  /** A command's overhead, which may depend on the kind of command before it. */
  record ByPrevious(long afterReadNs, long afterWriteNs) {
    long ns(boolean afterWrite) {
      return afterWrite ? afterWriteNs : afterReadNs;
    }
  }

  static Overheads read(Settings settings) {
    long commandNs = settings.get(COMMAND, 0L);
    return new Overheads(
        pair(settings, "read-hit", commandNs),
        pair(settings, "read-miss", commandNs),
        pair(settings, "write-hit", commandNs),
        pair(settings, "write-miss", commandNs),
        settings.time("read-completion-overhead", "controller time after a read's data", 0),
        settings.time("write-completion-overhead", "controller time after a write", 0),
        settings.time("transfer-overhead", "from data being ready to its moving on the bus", 0),
        settings.time("reconnect-overhead", "to regain the bus after waiting for the platter", 0),
        settings.time("write-data-delay", "from a write command to its data", 0),
        settings.time("write-seek-delay", "from a write command to its seek", 0),
        sectorNs(settings, "read-bus-rate"),
        sectorNs(settings, "write-bus-rate"));
  }

  private static ByPrevious pair(Settings settings, String kind, long commandNs) {
    Key<List<Long>> key =
        new Key<>(
            kind + "-overhead",
            ValueTypes.listOf(TIME),
            "added to command-overhead: after a read, and after a write");
    List<Long> times = settings.get(key, List.of(0L));
    if (times.isEmpty() || times.size() > 2) {
      throw settings.invalid(
          key, "give one time, or one for after a read and one for after a write");
    }
    return new ByPrevious(commandNs + times.getFirst(), commandNs + times.getLast());
  }

  private static double sectorNs(Settings settings, String name) {
    long both =
        settings.get(
            new Key<>("bus-rate", Rates.OR_UNLIMITED, "the interface's transfer rate"),
            Rates.UNLIMITED);
    long rate =
        settings
            .find(new Key<>(name, Rates.OR_UNLIMITED, "replaces bus-rate in one direction"))
            .orElse(both);
    return Rates.transferNs(Layout.SECTOR_BYTES, rate);
  }
}
