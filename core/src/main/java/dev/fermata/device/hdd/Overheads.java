package dev.fermata.device.hdd;

import dev.fermata.config.Key;
import dev.fermata.config.Quantity;
import dev.fermata.config.Rates;
import dev.fermata.config.Settings;
import dev.fermata.config.ValueType;
import dev.fermata.config.ValueTypes;
import java.util.List;
import java.util.Optional;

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
    ByPrevious readDisconnect,
    WriteSteps writeSteps,
    Optional<ExtraDisconnect> extraDisconnect,
    long minWriteDelayNs,
    double readSectorNs,
    double writeSectorNs) {

  static final ValueType<Long> TIME = Quantity.DURATION.between("0s", "10s");

  static final Key<Long> COMMAND =
      new Key<>("command-overhead", TIME, "controller time before each command");

  private static final Key<List<Long>> EXTRA_DISCONNECT =
      new Key<>(
          "extra-disconnect",
          ValueTypes.listOf(TIME),
          "for a write after a write elsewhere: overhead, data delay, seek delay, disconnect, reconnect");

  private static final String ADDED = "added to command-overhead";

  /** A command's overhead, which may depend on the kind of command before it. */
  record ByPrevious(long afterReadNs, long afterWriteNs) {
    long ns(boolean afterWrite) {
      return afterWrite ? afterWriteNs : afterReadNs;
    }
  }

  /**
   * A write's times after its command: until its data and its seek, and to leave and regain the
   * bus.
   */
  record WriteSteps(long dataDelayNs, long seekDelayNs, long disconnectNs, long reconnectNs) {}

  /** Some drives leave the bus before the data of a write that follows a write to another place. */
  record ExtraDisconnect(long commandNs, WriteSteps steps) {}

  static Overheads read(Settings settings) {
    long commandNs = settings.get(COMMAND, 0L);
    long reconnectNs =
        settings.time("reconnect-overhead", "to regain the bus after waiting for the platter", 0);
    return new Overheads(
        pair(settings, "read-hit", ADDED, commandNs),
        pair(settings, "read-miss", ADDED, commandNs),
        pair(settings, "write-hit", ADDED, commandNs),
        pair(settings, "write-miss", ADDED, commandNs),
        settings.time("read-completion-overhead", "controller time after a read's data", 0),
        settings.time("write-completion-overhead", "controller time after a write", 0),
        settings.time("transfer-overhead", "from data being ready to its moving on the bus", 0),
        reconnectNs,
        pair(settings, "read-disconnect", "for a read to leave the bus", 0),
        new WriteSteps(
            settings.time("write-data-delay", "from a write command to its data", 0),
            settings.time("write-seek-delay", "from a write command to its seek", 0),
            settings.time("write-disconnect-overhead", "for a write to leave the bus", 0),
            reconnectNs),
        extraDisconnect(settings, commandNs),
        settings.time(
            "min-write-delay", "the least time from a write's seek to its first sector", 0),
        sectorNs(settings, "read-bus-rate"),
        sectorNs(settings, "write-bus-rate"));
  }

  private static Optional<ExtraDisconnect> extraDisconnect(Settings settings, long commandNs) {
    List<Long> times = settings.get(EXTRA_DISCONNECT, List.of());
    if (times.isEmpty()) {
      return Optional.empty();
    } else if (times.size() != 5) {
      throw settings.invalid(
          EXTRA_DISCONNECT,
          "give five times: the command's overhead, the delays to its data and its seek, and those to disconnect and reconnect");
    }
    return Optional.of(
        new ExtraDisconnect(
            commandNs + times.get(0),
            new WriteSteps(times.get(1), times.get(2), times.get(3), times.get(4))));
  }

  private static ByPrevious pair(Settings settings, String kind, String meaning, long commandNs) {
    Key<List<Long>> key =
        new Key<>(
            kind + "-overhead",
            ValueTypes.listOf(TIME),
            meaning + ": after a read, and after a write");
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
